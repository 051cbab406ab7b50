BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('f4a9b2c7d1e6');
CREATE TABLE "assessments" (
	assessment_id VARCHAR(50) NOT NULL, 
	trace_id VARCHAR(50) NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	assessment_type VARCHAR(20) NOT NULL, 
	value TEXT NOT NULL, 
	error TEXT, 
	created_timestamp BIGINT NOT NULL, 
	last_updated_timestamp BIGINT NOT NULL, 
	source_type VARCHAR(50) NOT NULL, 
	source_id VARCHAR(250), 
	run_id VARCHAR(32), 
	span_id VARCHAR(50), 
	rationale TEXT, 
	overrides VARCHAR(50), 
	valid BOOLEAN NOT NULL, 
	assessment_metadata TEXT, 
	experiment_id INTEGER, 
	trace_timestamp_ms BIGINT, 
	aggregate_value FLOAT, 
	is_numeric_value BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT assessments_pk PRIMARY KEY (assessment_id), 
	CONSTRAINT fk_assessments_trace_id FOREIGN KEY(trace_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE budget_policies (
	budget_policy_id VARCHAR(36) NOT NULL, 
	budget_unit VARCHAR(32) NOT NULL, 
	budget_amount FLOAT NOT NULL, 
	duration_unit VARCHAR(32) NOT NULL, 
	duration_value INTEGER NOT NULL, 
	target_scope VARCHAR(32) NOT NULL, 
	budget_action VARCHAR(32) NOT NULL, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, target_value VARCHAR(255), 
	CONSTRAINT budget_policies_pk PRIMARY KEY (budget_policy_id)
);
CREATE TABLE "datasets" (
	dataset_uuid VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(500) NOT NULL, 
	digest VARCHAR(36) NOT NULL, 
	dataset_source_type VARCHAR(36) NOT NULL, 
	dataset_source TEXT NOT NULL, 
	dataset_schema TEXT, 
	dataset_profile TEXT, 
	CONSTRAINT dataset_pk PRIMARY KEY (experiment_id, name, digest), 
	CONSTRAINT fk_datasets_experiment_id_experiments FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
INSERT INTO "datasets" VALUES('276e7d7d94ff4992b72c18b747615007',1,'data.npz','37da99d69b16','local','{"uri": "data.npz"}',NULL,NULL);
INSERT INTO "datasets" VALUES('f29344ee65d94e6daff1d50130a26155',2,'data.npz','37da99d69b16','local','{"uri": "data.npz"}',NULL,NULL);
INSERT INTO "datasets" VALUES('694bf5c9119c467581a60a210fb54469',3,'data.npz','37da99d69b16','local','{"uri": "data.npz"}',NULL,NULL);
CREATE TABLE endpoint_bindings (
	endpoint_id VARCHAR(36) NOT NULL, 
	resource_type VARCHAR(50) NOT NULL, 
	resource_id VARCHAR(255) NOT NULL, 
	created_at BIGINT NOT NULL, 
	created_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), display_name VARCHAR(255), 
	CONSTRAINT endpoint_bindings_pk PRIMARY KEY (endpoint_id, resource_type, resource_id), 
	CONSTRAINT fk_endpoint_bindings_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE
);
CREATE TABLE endpoint_model_mappings (
	mapping_id VARCHAR(36) NOT NULL, 
	endpoint_id VARCHAR(36) NOT NULL, 
	model_definition_id VARCHAR(36) NOT NULL, 
	weight FLOAT NOT NULL, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, linkage_type VARCHAR(64) DEFAULT 'PRIMARY' NOT NULL, fallback_order INTEGER, 
	CONSTRAINT endpoint_model_mappings_pk PRIMARY KEY (mapping_id), 
	CONSTRAINT fk_endpoint_model_mappings_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE, 
	CONSTRAINT fk_endpoint_model_mappings_model_definition_id FOREIGN KEY(model_definition_id) REFERENCES model_definitions (model_definition_id)
);
CREATE TABLE endpoint_tags (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	endpoint_id VARCHAR(36) NOT NULL, 
	CONSTRAINT endpoint_tag_pk PRIMARY KEY ("key", endpoint_id), 
	CONSTRAINT fk_endpoint_tags_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE
);
CREATE TABLE "endpoints" (
	endpoint_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255), 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	routing_strategy VARCHAR(64), 
	fallback_config_json TEXT, 
	experiment_id INTEGER, 
	usage_tracking BOOLEAN DEFAULT '0' NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT endpoints_pk PRIMARY KEY (endpoint_id), 
	CONSTRAINT fk_endpoints_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE SET NULL, 
	CONSTRAINT uq_endpoints_workspace_name UNIQUE (workspace, name)
);
CREATE TABLE entity_associations (
	association_id VARCHAR(36) NOT NULL, 
	source_type VARCHAR(36) NOT NULL, 
	source_id VARCHAR(36) NOT NULL, 
	destination_type VARCHAR(36) NOT NULL, 
	destination_id VARCHAR(36) NOT NULL, 
	created_time BIGINT, 
	CONSTRAINT entity_associations_pk PRIMARY KEY (source_type, source_id, destination_type, destination_id)
);
CREATE TABLE "evaluation_dataset_records" (
	dataset_record_id VARCHAR(36) NOT NULL, 
	dataset_id VARCHAR(36) NOT NULL, 
	inputs JSON NOT NULL, 
	expectations JSON, 
	tags JSON, 
	source JSON, 
	source_id VARCHAR(36), 
	source_type VARCHAR(255), 
	created_time BIGINT, 
	last_update_time BIGINT, 
	created_by VARCHAR(255), 
	last_updated_by VARCHAR(255), 
	input_hash VARCHAR(64) NOT NULL, outputs JSON, 
	CONSTRAINT evaluation_dataset_records_pk PRIMARY KEY (dataset_record_id), 
	CONSTRAINT fk_evaluation_dataset_records_dataset_id FOREIGN KEY(dataset_id) REFERENCES evaluation_datasets (dataset_id) ON DELETE CASCADE, 
	CONSTRAINT unique_dataset_input UNIQUE (dataset_id, input_hash)
);
CREATE TABLE evaluation_dataset_tags (
	dataset_id VARCHAR(36) NOT NULL, 
	"key" VARCHAR(255) NOT NULL, 
	value VARCHAR(5000), 
	CONSTRAINT evaluation_dataset_tags_pk PRIMARY KEY (dataset_id, "key"), 
	CONSTRAINT fk_evaluation_dataset_tags_dataset_id FOREIGN KEY(dataset_id) REFERENCES evaluation_datasets (dataset_id) ON DELETE CASCADE
);
CREATE TABLE "evaluation_datasets" (
	dataset_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	schema TEXT, 
	profile TEXT, 
	digest VARCHAR(64), 
	created_time BIGINT, 
	last_update_time BIGINT, 
	created_by VARCHAR(255), 
	last_updated_by VARCHAR(255), 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT evaluation_datasets_pk PRIMARY KEY (dataset_id)
);
CREATE TABLE "experiment_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	experiment_id INTEGER NOT NULL, 
	CONSTRAINT experiment_tag_pk PRIMARY KEY ("key", experiment_id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id)
);
INSERT INTO "experiment_tags" VALUES('xfads','true',1);
INSERT INTO "experiment_tags" VALUES('mlflow.experimentKind','custom_model_development',1);
INSERT INTO "experiment_tags" VALUES('mlflow.sharedViewState.in_efaa9d1b','{"orderByKey": "metrics.`valid/score`", "orderByAsc": false, "selectedColumns": ["metrics.`valid/score`", "params.`model.method`", "params.`model.likelihood`"]}',1);
INSERT INTO "experiment_tags" VALUES('xfads','true',2);
INSERT INTO "experiment_tags" VALUES('mlflow.experimentKind','custom_model_development',2);
INSERT INTO "experiment_tags" VALUES('mlflow.sharedViewState.in_9b9587ce','{"orderByKey": "metrics.`valid/score`", "orderByAsc": false, "selectedColumns": ["metrics.`valid/score`", "params.`train.lr`"]}',2);
INSERT INTO "experiment_tags" VALUES('xfads','true',3);
INSERT INTO "experiment_tags" VALUES('mlflow.experimentKind','custom_model_development',3);
INSERT INTO "experiment_tags" VALUES('mlflow.sharedViewState.in_38565c9e','{"orderByKey": "metrics.`valid/score`", "orderByAsc": false, "selectedColumns": ["metrics.`valid/score`", "params.`train.lr`", "params.`train.changes`"]}',3);
CREATE TABLE "experiments" (
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	artifact_location VARCHAR(256), 
	lifecycle_stage VARCHAR(32), 
	creation_time BIGINT, 
	last_update_time BIGINT, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT experiment_pk PRIMARY KEY (experiment_id), 
	CONSTRAINT experiments_lifecycle_stage CHECK (lifecycle_stage IN ('active', 'deleted')), 
	CONSTRAINT uq_experiments_workspace_name UNIQUE (workspace, name)
);
INSERT INTO "experiments" VALUES(0,'Default','/elsewhere/mlruns/0','active',1798761045929,1798761045929,'default');
INSERT INTO "experiments" VALUES(1,'sample','file:///elsewhere/mlartifacts','active',1798761046017,1798761046017,'default');
INSERT INTO "experiments" VALUES(2,'study','file:///elsewhere/mlartifacts','active',1798761052882,1798761052882,'default');
INSERT INTO "experiments" VALUES(3,'population','file:///elsewhere/mlartifacts','active',1798761060199,1798761060199,'default');
CREATE TABLE guardrail_configs (
	endpoint_id VARCHAR(36) NOT NULL, 
	guardrail_id VARCHAR(36) NOT NULL, 
	execution_order INTEGER, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT guardrail_configs_pk PRIMARY KEY (endpoint_id, guardrail_id), 
	CONSTRAINT fk_guardrail_configs_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE, 
	CONSTRAINT fk_guardrail_configs_guardrail_id FOREIGN KEY(guardrail_id) REFERENCES guardrails (guardrail_id) ON DELETE CASCADE
);
CREATE TABLE guardrails (
	guardrail_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	scorer_id VARCHAR(36) NOT NULL, 
	scorer_version INTEGER NOT NULL, 
	stage VARCHAR(32) NOT NULL, 
	action VARCHAR(32) NOT NULL, 
	action_endpoint_id VARCHAR(36), 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT guardrails_pk PRIMARY KEY (guardrail_id), 
	CONSTRAINT fk_guardrails_scorer_version FOREIGN KEY(scorer_id, scorer_version) REFERENCES scorer_versions (scorer_id, scorer_version), 
	CONSTRAINT fk_guardrails_action_endpoint_id FOREIGN KEY(action_endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE SET NULL
);
CREATE TABLE input_tags (
	input_uuid VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	value VARCHAR(500) NOT NULL, 
	CONSTRAINT input_tags_pk PRIMARY KEY (input_uuid, name)
);
INSERT INTO "input_tags" VALUES('406278943bf84cd5a9622d08f9a9cee6','mlflow.data.context','user''s file');
INSERT INTO "input_tags" VALUES('709da4716f19462284fa6ecd5c8d5b95','mlflow.data.context','user''s file');
INSERT INTO "input_tags" VALUES('e164d42740974c1baeabfaa72991954d','mlflow.data.context','user''s file');
INSERT INTO "input_tags" VALUES('8cb3a5633d5b4797b1914bc0ddc6faab','mlflow.data.context','user''s file');
INSERT INTO "input_tags" VALUES('68fe8c3357d1499fb4dfcd438eda7a0f','mlflow.data.context','user''s file');
INSERT INTO "input_tags" VALUES('638196300ada4fa58b39d17b5abc1ce7','mlflow.data.context','user''s file');
INSERT INTO "input_tags" VALUES('2268ee7e786d4451b9e60e10924404b3','mlflow.data.context','user''s file');
CREATE TABLE inputs (
	input_uuid VARCHAR(36) NOT NULL, 
	source_type VARCHAR(36) NOT NULL, 
	source_id VARCHAR(36) NOT NULL, 
	destination_type VARCHAR(36) NOT NULL, 
	destination_id VARCHAR(36) NOT NULL, step BIGINT DEFAULT '0' NOT NULL, 
	CONSTRAINT inputs_pk PRIMARY KEY (source_type, source_id, destination_type, destination_id)
);
INSERT INTO "inputs" VALUES('406278943bf84cd5a9622d08f9a9cee6','DATASET','276e7d7d94ff4992b72c18b747615007','RUN','5de300c2b3594596a84500e11cf24b62',0);
INSERT INTO "inputs" VALUES('709da4716f19462284fa6ecd5c8d5b95','DATASET','276e7d7d94ff4992b72c18b747615007','RUN','15b64c338cc24186b0c5a7f4ce4e8307',0);
INSERT INTO "inputs" VALUES('e164d42740974c1baeabfaa72991954d','DATASET','276e7d7d94ff4992b72c18b747615007','RUN','3f73c5e6dc8a49a7af8c31bb9a8f3116',0);
INSERT INTO "inputs" VALUES('8cb3a5633d5b4797b1914bc0ddc6faab','DATASET','f29344ee65d94e6daff1d50130a26155','RUN','f8f00a9a2f1642e5a8510dd363490b8d',0);
INSERT INTO "inputs" VALUES('68fe8c3357d1499fb4dfcd438eda7a0f','DATASET','f29344ee65d94e6daff1d50130a26155','RUN','d7811e39907543a78a88d30c31732f7b',0);
INSERT INTO "inputs" VALUES('638196300ada4fa58b39d17b5abc1ce7','DATASET','694bf5c9119c467581a60a210fb54469','RUN','21c0e86556e649d0a542e78783bfd2c8',0);
INSERT INTO "inputs" VALUES('2268ee7e786d4451b9e60e10924404b3','DATASET','694bf5c9119c467581a60a210fb54469','RUN','5f90d1da483d45e8bdbea0b7d86aace0',0);
CREATE TABLE issue_categories (
	issue_id VARCHAR(36) NOT NULL, 
	category_hash VARCHAR(64) NOT NULL, 
	category TEXT NOT NULL, 
	CONSTRAINT issue_categories_pk PRIMARY KEY (issue_id, category_hash), 
	CONSTRAINT fk_issue_categories_issue_id FOREIGN KEY(issue_id) REFERENCES issues (issue_id) ON DELETE CASCADE
);
CREATE TABLE issues (
	issue_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	description TEXT NOT NULL, 
	status VARCHAR(50) NOT NULL, 
	severity VARCHAR(50), 
	root_causes TEXT, 
	source_run_id VARCHAR(32), 
	categories TEXT, 
	created_timestamp BIGINT NOT NULL, 
	last_updated_timestamp BIGINT NOT NULL, 
	created_by VARCHAR(255), last_seen_timestamp BIGINT, last_updated_by VARCHAR(255), metadata TEXT, 
	CONSTRAINT issues_pk PRIMARY KEY (issue_id), 
	CONSTRAINT fk_issues_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE, 
	CONSTRAINT fk_issues_source_run_id FOREIGN KEY(source_run_id) REFERENCES runs (run_uuid) ON DELETE SET NULL
);
CREATE TABLE job_locks (
	lock_key VARCHAR(255) NOT NULL, 
	job_id VARCHAR(36) NOT NULL, 
	acquired_at BIGINT NOT NULL, 
	CONSTRAINT job_locks_pk PRIMARY KEY (lock_key), 
	CONSTRAINT fk_job_locks_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
CREATE TABLE "jobs" (
	id VARCHAR(36) NOT NULL, 
	creation_time BIGINT NOT NULL, 
	job_name VARCHAR(500) NOT NULL, 
	params TEXT NOT NULL, 
	timeout FLOAT, 
	status INTEGER NOT NULL, 
	result TEXT, 
	retry_count INTEGER NOT NULL, 
	last_update_time BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, status_details JSON, creator VARCHAR(255), executor_backend VARCHAR(255), lease_expires_at BIGINT, status_message TEXT, progress JSON, progress_updated_at BIGINT, token_hash VARCHAR(64), scoped_permissions JSON, next_attempt_at BIGINT, 
	CONSTRAINT jobs_pk PRIMARY KEY (id)
);
CREATE TABLE label_schemas (
	schema_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	type VARCHAR(16) NOT NULL, 
	instruction TEXT, 
	enable_comment BOOLEAN DEFAULT '0' NOT NULL, 
	input_type VARCHAR(32) NOT NULL, 
	input_config TEXT NOT NULL, 
	created_by VARCHAR(255), 
	created_time BIGINT NOT NULL, 
	last_update_time BIGINT NOT NULL, 
	is_default BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT label_schemas_pk PRIMARY KEY (schema_id), 
	CONSTRAINT fk_label_schemas_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE, 
	CONSTRAINT uq_label_schemas_exp_name UNIQUE (experiment_id, name)
);
CREATE TABLE "latest_metrics" (
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT NOT NULL, 
	timestamp BIGINT, 
	step BIGINT NOT NULL, 
	is_nan BOOLEAN NOT NULL, 
	run_uuid VARCHAR(32) NOT NULL, 
	CONSTRAINT latest_metric_pk PRIMARY KEY ("key", run_uuid), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid), 
	CHECK (is_nan IN (0, 1))
);
INSERT INTO "latest_metrics" VALUES('train/loss',1.0141962051391601562e+01,1798761047473,3,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('curve/valid_loss',1.0509385108947753906e+01,1798761047473,3,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('curve/valid_score',-7.98768951132841631412e-03,1798761047473,3,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('valid/loss',1.0509385108947753906e+01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('valid/context_r2',5.66433790138104242828e-01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('valid/forecast_r2',-7.57211751507381403136e-01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('valid/context_bps',2.02921757352134246588e-01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('valid/forecast_bps',-1.93009896809151981766e-01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('valid/co_bps',1.77034517786495149138e-01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('valid/score',-7.98768951132841631412e-03,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('valid/filter_r2',3.58054052426680757825e-01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('valid/decoded_r2',5.87560310848586730969e-01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('valid/causal_decoded_r2',6.28456511591081623535e-01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('test/loss',1.0688228607177734375e+01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('test/context_r2',4.1039734701934782457e-01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('test/forecast_r2',3.76550688165607827517e-01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('test/context_bps',1.63371154307212246292e-01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('test/forecast_bps',-4.89227500139885820851e-02,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('test/co_bps',1.91972952846366978763e-01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('test/score',0.0715251014161892,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('test/filter_r2',4.79812404484374122048e-01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('test/decoded_r2',5.21639462321754843188e-01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('test/causal_decoded_r2',4.70305197291110366197e-01,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('train_seconds',7.58425210001405503135e-02,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('best_epoch',3.0,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('last_epoch',3.0,1798761047826,0,0,'5de300c2b3594596a84500e11cf24b62');
INSERT INTO "latest_metrics" VALUES('train/loss',1.09629402160644531251e+01,1798761047953,3,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('curve/valid_loss',1.18803939819335937501e+01,1798761047953,3,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('curve/valid_score',-7.87641373424994295504e-02,1798761047953,3,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('valid/loss',1.18803939819335937501e+01,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('valid/context_r2',6.20885819215148959671e-02,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('valid/forecast_r2',3.75146176429163036303e-02,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('valid/context_bps',-5.18340021584035165469e-02,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('valid/forecast_bps',-0.0897027876286065,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('valid/co_bps',-6.78254870563923389914e-02,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('valid/score',-7.87641373424994295504e-02,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('valid/decoded_r2',1.00929452028965249699e-01,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('test/loss',1.18705968856811523433e+01,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('test/context_r2',-1.25443340611150255803e-01,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('test/forecast_r2',-3.34347755615497121972e-01,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('test/context_bps',-4.73567953045643807996e-02,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('test/forecast_bps',-1.56668811291117870965e-01,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('test/co_bps',-7.59023677383470207757e-02,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('test/score',-1.1628558951473244587e-01,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('test/decoded_r2',-1.41683374786064630868e-01,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('train_seconds',4.66007670001999940723e-02,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('best_epoch',3.0,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('last_epoch',3.0,1798761048273,0,0,'15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "latest_metrics" VALUES('train/loss',1.13731756210327148435e+01,1798761048432,3,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('curve/valid_loss',1.16888847351074218747e+01,1798761048432,3,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('curve/valid_score',-5.89418262324078734426e-02,1798761048432,3,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('valid/loss',1.16888847351074218747e+01,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('valid/context_r2',5.67222454323352165417e-01,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('valid/forecast_r2',-1.20281408811281931292e+00,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('valid/score',-5.89418262324078734426e-02,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('valid/filter_r2',3.11765498785373573742e-01,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('valid/decoded_r2',5.67222454323352276439e-01,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('valid/causal_decoded_r2',5.86562949529624733102e-01,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('test/loss',1.25304384231567382816e+01,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('test/context_r2',5.55204075790305395798e-01,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('test/forecast_r2',0.250121737098243,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('test/score',3.51914662057289800989e-02,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('test/filter_r2',4.97068512718170762987e-01,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('test/decoded_r2',5.55204075790305395798e-01,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('test/causal_decoded_r2',4.63885168018328908345e-01,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('train_seconds',7.3169198999494255986e-02,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('best_epoch',3.0,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('last_epoch',3.0,1798761048966,0,0,'3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "latest_metrics" VALUES('train/loss',1.01580381393432617187e+01,1798761054154,3,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('curve/valid_loss',1.05125474929809570312e+01,1798761054154,3,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('curve/valid_score',-8.52768179957873184715e-03,1798761054154,3,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('valid/loss',1.05125474929809570312e+01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('valid/context_r2',5.59419182831717209936e-01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('valid/forecast_r2',-9.18287288036023774395e-01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('valid/context_bps',2.02017951730795702891e-01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('valid/forecast_bps',-1.97314259721443785444e-01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('valid/co_bps',1.8025889612228632175e-01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('valid/score',-8.52768179957873184715e-03,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('valid/filter_r2',3.70057715590793034898e-01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('valid/decoded_r2',5.79269485027922303999e-01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('valid/causal_decoded_r2',6.26451756553585870079e-01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('test/loss',1.06858320236206054691e+01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('test/context_r2',5.50283857397664277755e-01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('test/forecast_r2',2.80982878821463055718e-01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('test/context_bps',1.63408627200837652804e-01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('test/forecast_bps',-4.67773427256374454974e-02,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('test/co_bps',1.95754983989803843513e-01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('test/score',0.0744888206320832,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('test/filter_r2',5.13918825859322581095e-01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('test/decoded_r2',0.51273253868123,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('test/causal_decoded_r2',4.73903922875366312439e-01,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('train_seconds',7.51590650002071924973e-02,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('best_epoch',3.0,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('last_epoch',3.0,1798761054509,0,0,'f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "latest_metrics" VALUES('train/loss',1.01361970901489257808e+01,1798761054610,3,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('curve/valid_loss',1.05082416534423828125e+01,1798761054610,3,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('curve/valid_score',-7.81178107376787056459e-03,1798761054610,3,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('valid/loss',1.05082416534423828125e+01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('valid/context_r2',5.71816200016492581781e-01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('valid/forecast_r2',-0.744651445002673,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('valid/context_bps',2.03265625469130323255e-01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('valid/forecast_bps',-1.91377088318006122191e-01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('valid/co_bps',1.75753526170470381062e-01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('valid/score',-7.81178107376787056459e-03,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('valid/filter_r2',3.64749608370658895406e-01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('valid/decoded_r2',5.90792324018588166367e-01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('valid/causal_decoded_r2',6.29145293288156381983e-01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('test/loss',1.06891317367553710941e+01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('test/context_r2',4.13646559209723096994e-01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('test/forecast_r2',3.80148780230138372271e-01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('test/context_bps',1.63370346027029378355e-01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('test/forecast_bps',-4.9701483729021195268e-02,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('test/co_bps',1.9053727356900038159e-01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('test/score',0.0704178949199896,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('test/filter_r2',4.81064111667867611021e-01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('test/decoded_r2',5.25098182187876738602e-01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('test/causal_decoded_r2',4.69447322547725476304e-01,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('train_seconds',3.41954400000759051181e-02,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('best_epoch',3.0,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('last_epoch',3.0,1798761055039,0,0,'d7811e39907543a78a88d30c31732f7b');
INSERT INTO "latest_metrics" VALUES('train/loss',1.01580209732055664066e+01,1798761060304,3,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('curve/valid_loss',1.05125436782836914064e+01,1798761060304,3,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('curve/valid_score',-8.52705406163814516595e-03,1798761060304,3,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('valid/loss',1.05125436782836914064e+01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('valid/context_r2',5.59425714331592827122e-01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('valid/forecast_r2',-9.18228916092088676137e-01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('valid/context_bps',2.02018887233577831841e-01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('valid/forecast_bps',-1.97309752847853736579e-01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('valid/co_bps',1.80255644724577446247e-01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('valid/score',-8.52705406163814516595e-03,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('valid/filter_r2',3.70069168261247916085e-01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('valid/decoded_r2',5.79277965106842263054e-01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('valid/causal_decoded_r2',6.26454438257964874026e-01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('test/loss',1.06858358383178710939e+01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('test/context_r2',5.50291655265599755075e-01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('test/forecast_r2',2.80989670592090512446e-01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('test/context_bps',1.63408569097761136035e-01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('test/forecast_bps',-4.67796488099243082392e-02,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('test/co_bps',0.195751032460226,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('test/score',7.44856918251508431927e-02,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('test/filter_r2',5.1392196298475423255e-01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('test/decoded_r2',5.12741612405087421322e-01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('test/causal_decoded_r2',4.73899308695772347732e-01,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('train_seconds',8.35769179998351319227e-02,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('best_epoch',3.0,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('last_epoch',3.0,1798761060705,0,0,'21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "latest_metrics" VALUES('train/loss',1.01602764129638671879e+01,1798761060823,3,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('curve/valid_loss',1.05135717391967773435e+01,1798761060823,3,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('curve/valid_score',-8.79990742190740748984e-03,1798761060823,3,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('valid/loss',1.05135717391967773435e+01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('valid/context_r2',5.58395563993905663657e-01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('valid/forecast_r2',-9.24810151631565879881e-01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('valid/context_bps',2.01835008782926733639e-01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('valid/forecast_bps',-1.98002709696835421659e-01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('valid/co_bps',1.8040289485302060668e-01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('valid/score',-8.79990742190740748984e-03,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('valid/filter_r2',3.68605517146363803604e-01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('valid/decoded_r2',5.7803367933837979109e-01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('valid/causal_decoded_r2',6.26071407305607507964e-01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('test/loss',1.06866960525512695308e+01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('test/context_r2',5.49173492641789273704e-01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('test/forecast_r2',2.79679197589108197163e-01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('test/context_bps',1.63258308729405304804e-01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('test/forecast_bps',-4.68855938816711767525e-02,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('test/co_bps',1.957261962846365555e-01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('test/score',7.44203012014826859044e-02,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('test/filter_r2',0.513388186319091,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('test/decoded_r2',5.11448032182566292291e-01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('test/causal_decoded_r2',4.74282714061684207429e-01,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('train_seconds',8.70932249999896157532e-02,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('best_epoch',3.0,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "latest_metrics" VALUES('last_epoch',3.0,1798761061205,0,0,'5f90d1da483d45e8bdbea0b7d86aace0');
CREATE TABLE logged_model_metrics (
	model_id VARCHAR(36) NOT NULL, 
	metric_name VARCHAR(500) NOT NULL, 
	metric_timestamp_ms BIGINT NOT NULL, 
	metric_step BIGINT NOT NULL, 
	metric_value FLOAT, 
	experiment_id INTEGER NOT NULL, 
	run_id VARCHAR(32) NOT NULL, 
	dataset_uuid VARCHAR(36), 
	dataset_name VARCHAR(500), 
	dataset_digest VARCHAR(36), 
	CONSTRAINT logged_model_metrics_pk PRIMARY KEY (model_id, metric_name, metric_timestamp_ms, metric_step, run_id), 
	CONSTRAINT fk_logged_model_metrics_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_logged_model_metrics_model_id FOREIGN KEY(model_id) REFERENCES logged_models (model_id) ON DELETE CASCADE, 
	CONSTRAINT fk_logged_model_metrics_run_id FOREIGN KEY(run_id) REFERENCES runs (run_uuid) ON DELETE CASCADE
);
CREATE TABLE logged_model_params (
	model_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	param_key VARCHAR(255) NOT NULL, 
	param_value TEXT NOT NULL, 
	CONSTRAINT logged_model_params_pk PRIMARY KEY (model_id, param_key), 
	CONSTRAINT fk_logged_model_params_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_logged_model_params_model_id FOREIGN KEY(model_id) REFERENCES logged_models (model_id) ON DELETE CASCADE
);
CREATE TABLE logged_model_tags (
	model_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	tag_key VARCHAR(255) NOT NULL, 
	tag_value TEXT NOT NULL, 
	CONSTRAINT logged_model_tags_pk PRIMARY KEY (model_id, tag_key), 
	CONSTRAINT fk_logged_model_tags_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_logged_model_tags_model_id FOREIGN KEY(model_id) REFERENCES logged_models (model_id) ON DELETE CASCADE
);
CREATE TABLE logged_models (
	model_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(500) NOT NULL, 
	artifact_location VARCHAR(1000) NOT NULL, 
	creation_timestamp_ms BIGINT NOT NULL, 
	last_updated_timestamp_ms BIGINT NOT NULL, 
	status INTEGER NOT NULL, 
	lifecycle_stage VARCHAR(32), 
	model_type VARCHAR(500), 
	source_run_id VARCHAR(32), 
	status_message VARCHAR(1000), 
	CONSTRAINT logged_models_pk PRIMARY KEY (model_id), 
	CONSTRAINT logged_models_lifecycle_stage_check CHECK (lifecycle_stage IN ('active', 'deleted')), 
	CONSTRAINT fk_logged_models_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
CREATE TABLE mcp_access_endpoints (
	id VARCHAR(36) NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	server_name VARCHAR(256) NOT NULL, 
	server_version VARCHAR(128), 
	server_alias VARCHAR(256), 
	url VARCHAR(2048) NOT NULL, 
	transport_type VARCHAR(32) DEFAULT 'streamable-http' NOT NULL, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT mcp_access_endpoints_pk PRIMARY KEY (id), 
	CONSTRAINT mcp_access_endpoints_server_fkey FOREIGN KEY(workspace, server_name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_aliases (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	alias VARCHAR(256) NOT NULL, 
	version VARCHAR(128) NOT NULL, 
	CONSTRAINT mcp_server_aliases_pk PRIMARY KEY (workspace, name, alias), 
	CONSTRAINT mcp_server_aliases_server_fkey FOREIGN KEY(workspace, name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	CONSTRAINT mcp_server_tags_pk PRIMARY KEY (workspace, name, "key"), 
	CONSTRAINT mcp_server_tags_server_fkey FOREIGN KEY(workspace, name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_version_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	version VARCHAR(128) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	CONSTRAINT mcp_server_version_tags_pk PRIMARY KEY (workspace, name, version, "key"), 
	CONSTRAINT mcp_server_version_tags_version_fkey FOREIGN KEY(workspace, name, version) REFERENCES mcp_server_versions (workspace, name, version) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_versions (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	version VARCHAR(128) NOT NULL, 
	version_major INTEGER NOT NULL, 
	version_minor INTEGER NOT NULL, 
	version_patch INTEGER NOT NULL, 
	version_prerelease_sort_key VARCHAR(512) NOT NULL, 
	server_json JSON NOT NULL, 
	status VARCHAR(20) DEFAULT 'draft' NOT NULL, 
	tools JSON, 
	source VARCHAR(512), 
	connect_options JSON, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT mcp_server_versions_pk PRIMARY KEY (workspace, name, version), 
	CONSTRAINT mcp_server_versions_server_fkey FOREIGN KEY(workspace, name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_servers (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	display_name VARCHAR(256), 
	description TEXT, 
	icons JSON, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT mcp_servers_pk PRIMARY KEY (workspace, name)
);
CREATE TABLE "metrics" (
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT NOT NULL, 
	timestamp BIGINT NOT NULL, 
	run_uuid VARCHAR(32) NOT NULL, 
	step BIGINT DEFAULT '0' NOT NULL, 
	is_nan BOOLEAN DEFAULT '0' NOT NULL, 
	CONSTRAINT metric_pk PRIMARY KEY ("key", timestamp, step, run_uuid, value, is_nan), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid), 
	CHECK (is_nan IN (0, 1))
);
INSERT INTO "metrics" VALUES('train/loss',1.07703065872192382812e+01,1798761047473,'5de300c2b3594596a84500e11cf24b62',1,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.05178365707397460939e+01,1798761047473,'5de300c2b3594596a84500e11cf24b62',1,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-1.03006479331996525505e-02,1798761047473,'5de300c2b3594596a84500e11cf24b62',1,0);
INSERT INTO "metrics" VALUES('train/loss',1.04741678237915039064e+01,1798761047473,'5de300c2b3594596a84500e11cf24b62',2,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.05114984512329101562e+01,1798761047473,'5de300c2b3594596a84500e11cf24b62',2,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-8.50133294195490329947e-03,1798761047473,'5de300c2b3594596a84500e11cf24b62',2,0);
INSERT INTO "metrics" VALUES('train/loss',1.0141962051391601562e+01,1798761047473,'5de300c2b3594596a84500e11cf24b62',3,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.0509385108947753906e+01,1798761047473,'5de300c2b3594596a84500e11cf24b62',3,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-7.98768951132841631412e-03,1798761047473,'5de300c2b3594596a84500e11cf24b62',3,0);
INSERT INTO "metrics" VALUES('valid/loss',1.0509385108947753906e+01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('valid/context_r2',5.66433790138104242828e-01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_r2',-7.57211751507381403136e-01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('valid/context_bps',2.02921757352134246588e-01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_bps',-1.93009896809151981766e-01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('valid/co_bps',1.77034517786495149138e-01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('valid/score',-7.98768951132841631412e-03,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('valid/filter_r2',3.58054052426680757825e-01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('valid/decoded_r2',5.87560310848586730969e-01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('valid/causal_decoded_r2',6.28456511591081623535e-01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('test/loss',1.0688228607177734375e+01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('test/context_r2',4.1039734701934782457e-01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('test/forecast_r2',3.76550688165607827517e-01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('test/context_bps',1.63371154307212246292e-01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('test/forecast_bps',-4.89227500139885820851e-02,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('test/co_bps',1.91972952846366978763e-01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('test/score',0.0715251014161892,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('test/filter_r2',4.79812404484374122048e-01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('test/decoded_r2',5.21639462321754843188e-01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('test/causal_decoded_r2',4.70305197291110366197e-01,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('train_seconds',7.58425210001405503135e-02,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('best_epoch',3.0,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('last_epoch',3.0,1798761047826,'5de300c2b3594596a84500e11cf24b62',0,0);
INSERT INTO "metrics" VALUES('train/loss',1.10385608673095703125e+01,1798761047953,'15b64c338cc24186b0c5a7f4ce4e8307',1,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.19010515213012695316e+01,1798761047953,'15b64c338cc24186b0c5a7f4ce4e8307',1,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-8.11719717662819362224e-02,1798761047953,'15b64c338cc24186b0c5a7f4ce4e8307',1,0);
INSERT INTO "metrics" VALUES('train/loss',1.10481691360473632812e+01,1798761047953,'15b64c338cc24186b0c5a7f4ce4e8307',2,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.18854866027832031251e+01,1798761047953,'15b64c338cc24186b0c5a7f4ce4e8307',2,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-7.93701482790527823585e-02,1798761047953,'15b64c338cc24186b0c5a7f4ce4e8307',2,0);
INSERT INTO "metrics" VALUES('train/loss',1.09629402160644531251e+01,1798761047953,'15b64c338cc24186b0c5a7f4ce4e8307',3,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.18803939819335937501e+01,1798761047953,'15b64c338cc24186b0c5a7f4ce4e8307',3,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-7.87641373424994295504e-02,1798761047953,'15b64c338cc24186b0c5a7f4ce4e8307',3,0);
INSERT INTO "metrics" VALUES('valid/loss',1.18803939819335937501e+01,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('valid/context_r2',6.20885819215148959671e-02,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_r2',3.75146176429163036303e-02,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('valid/context_bps',-5.18340021584035165469e-02,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_bps',-0.0897027876286065,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('valid/co_bps',-6.78254870563923389914e-02,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('valid/score',-7.87641373424994295504e-02,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('valid/decoded_r2',1.00929452028965249699e-01,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('test/loss',1.18705968856811523433e+01,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('test/context_r2',-1.25443340611150255803e-01,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('test/forecast_r2',-3.34347755615497121972e-01,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('test/context_bps',-4.73567953045643807996e-02,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('test/forecast_bps',-1.56668811291117870965e-01,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('test/co_bps',-7.59023677383470207757e-02,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('test/score',-1.1628558951473244587e-01,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('test/decoded_r2',-1.41683374786064630868e-01,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('train_seconds',4.66007670001999940723e-02,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('best_epoch',3.0,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('last_epoch',3.0,1798761048273,'15b64c338cc24186b0c5a7f4ce4e8307',0,0);
INSERT INTO "metrics" VALUES('train/loss',1.21149215698242187502e+01,1798761048432,'3f73c5e6dc8a49a7af8c31bb9a8f3116',1,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.1727494239807128906e+01,1798761048432,'3f73c5e6dc8a49a7af8c31bb9a8f3116',1,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-6.72345805985750527566e-02,1798761048432,'3f73c5e6dc8a49a7af8c31bb9a8f3116',1,0);
INSERT INTO "metrics" VALUES('train/loss',1.14358844757080078122e+01,1798761048432,'3f73c5e6dc8a49a7af8c31bb9a8f3116',2,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.16986589431762695308e+01,1798761048432,'3f73c5e6dc8a49a7af8c31bb9a8f3116',2,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-6.08422863848916278817e-02,1798761048432,'3f73c5e6dc8a49a7af8c31bb9a8f3116',2,0);
INSERT INTO "metrics" VALUES('train/loss',1.13731756210327148435e+01,1798761048432,'3f73c5e6dc8a49a7af8c31bb9a8f3116',3,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.16888847351074218747e+01,1798761048432,'3f73c5e6dc8a49a7af8c31bb9a8f3116',3,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-5.89418262324078734426e-02,1798761048432,'3f73c5e6dc8a49a7af8c31bb9a8f3116',3,0);
INSERT INTO "metrics" VALUES('valid/loss',1.16888847351074218747e+01,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('valid/context_r2',5.67222454323352165417e-01,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_r2',-1.20281408811281931292e+00,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('valid/score',-5.89418262324078734426e-02,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('valid/filter_r2',3.11765498785373573742e-01,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('valid/decoded_r2',5.67222454323352276439e-01,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('valid/causal_decoded_r2',5.86562949529624733102e-01,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('test/loss',1.25304384231567382816e+01,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('test/context_r2',5.55204075790305395798e-01,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('test/forecast_r2',0.250121737098243,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('test/score',3.51914662057289800989e-02,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('test/filter_r2',4.97068512718170762987e-01,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('test/decoded_r2',5.55204075790305395798e-01,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('test/causal_decoded_r2',4.63885168018328908345e-01,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('train_seconds',7.3169198999494255986e-02,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('best_epoch',3.0,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('last_epoch',3.0,1798761048966,'3f73c5e6dc8a49a7af8c31bb9a8f3116',0,0);
INSERT INTO "metrics" VALUES('train/loss',1.07703065872192382812e+01,1798761054154,'f8f00a9a2f1642e5a8510dd363490b8d',1,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.05177803039550781254e+01,1798761054154,'f8f00a9a2f1642e5a8510dd363490b8d',1,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-9.91919827555710897915e-03,1798761054154,'f8f00a9a2f1642e5a8510dd363490b8d',1,0);
INSERT INTO "metrics" VALUES('train/loss',1.04849405288696289066e+01,1798761054154,'f8f00a9a2f1642e5a8510dd363490b8d',2,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.05138635635375976562e+01,1798761054154,'f8f00a9a2f1642e5a8510dd363490b8d',2,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-8.83859692791240381115e-03,1798761054154,'f8f00a9a2f1642e5a8510dd363490b8d',2,0);
INSERT INTO "metrics" VALUES('train/loss',1.01580381393432617187e+01,1798761054154,'f8f00a9a2f1642e5a8510dd363490b8d',3,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.05125474929809570312e+01,1798761054154,'f8f00a9a2f1642e5a8510dd363490b8d',3,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-8.52768179957873184715e-03,1798761054154,'f8f00a9a2f1642e5a8510dd363490b8d',3,0);
INSERT INTO "metrics" VALUES('valid/loss',1.05125474929809570312e+01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('valid/context_r2',5.59419182831717209936e-01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_r2',-9.18287288036023774395e-01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('valid/context_bps',2.02017951730795702891e-01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_bps',-1.97314259721443785444e-01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('valid/co_bps',1.8025889612228632175e-01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('valid/score',-8.52768179957873184715e-03,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('valid/filter_r2',3.70057715590793034898e-01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('valid/decoded_r2',5.79269485027922303999e-01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('valid/causal_decoded_r2',6.26451756553585870079e-01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('test/loss',1.06858320236206054691e+01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('test/context_r2',5.50283857397664277755e-01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('test/forecast_r2',2.80982878821463055718e-01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('test/context_bps',1.63408627200837652804e-01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('test/forecast_bps',-4.67773427256374454974e-02,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('test/co_bps',1.95754983989803843513e-01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('test/score',0.0744888206320832,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('test/filter_r2',5.13918825859322581095e-01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('test/decoded_r2',0.51273253868123,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('test/causal_decoded_r2',4.73903922875366312439e-01,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('train_seconds',7.51590650002071924973e-02,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('best_epoch',3.0,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('last_epoch',3.0,1798761054509,'f8f00a9a2f1642e5a8510dd363490b8d',0,0);
INSERT INTO "metrics" VALUES('train/loss',1.07703065872192382812e+01,1798761054610,'d7811e39907543a78a88d30c31732f7b',1,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.05180311203002929687e+01,1798761054610,'d7811e39907543a78a88d30c31732f7b',1,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-1.05030643797417028162e-02,1798761054610,'d7811e39907543a78a88d30c31732f7b',1,0);
INSERT INTO "metrics" VALUES('train/loss',1.0470256805419921875e+01,1798761054610,'d7811e39907543a78a88d30c31732f7b',2,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.05106887817382812502e+01,1798761054610,'d7811e39907543a78a88d30c31732f7b',2,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-8.41007501054079342761e-03,1798761054610,'d7811e39907543a78a88d30c31732f7b',2,0);
INSERT INTO "metrics" VALUES('train/loss',1.01361970901489257808e+01,1798761054610,'d7811e39907543a78a88d30c31732f7b',3,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.05082416534423828125e+01,1798761054610,'d7811e39907543a78a88d30c31732f7b',3,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-7.81178107376787056459e-03,1798761054610,'d7811e39907543a78a88d30c31732f7b',3,0);
INSERT INTO "metrics" VALUES('valid/loss',1.05082416534423828125e+01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('valid/context_r2',5.71816200016492581781e-01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_r2',-0.744651445002673,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('valid/context_bps',2.03265625469130323255e-01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_bps',-1.91377088318006122191e-01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('valid/co_bps',1.75753526170470381062e-01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('valid/score',-7.81178107376787056459e-03,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('valid/filter_r2',3.64749608370658895406e-01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('valid/decoded_r2',5.90792324018588166367e-01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('valid/causal_decoded_r2',6.29145293288156381983e-01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('test/loss',1.06891317367553710941e+01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('test/context_r2',4.13646559209723096994e-01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('test/forecast_r2',3.80148780230138372271e-01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('test/context_bps',1.63370346027029378355e-01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('test/forecast_bps',-4.9701483729021195268e-02,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('test/co_bps',1.9053727356900038159e-01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('test/score',0.0704178949199896,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('test/filter_r2',4.81064111667867611021e-01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('test/decoded_r2',5.25098182187876738602e-01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('test/causal_decoded_r2',4.69447322547725476304e-01,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('train_seconds',3.41954400000759051181e-02,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('best_epoch',3.0,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('last_epoch',3.0,1798761055039,'d7811e39907543a78a88d30c31732f7b',0,0);
INSERT INTO "metrics" VALUES('train/loss',1.07703065872192382812e+01,1798761060304,'21c0e86556e649d0a542e78783bfd2c8',1,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.05177803039550781254e+01,1798761060304,'21c0e86556e649d0a542e78783bfd2c8',1,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-9.91944144889243817342e-03,1798761060304,'21c0e86556e649d0a542e78783bfd2c8',1,0);
INSERT INTO "metrics" VALUES('train/loss',1.04849281311035156247e+01,1798761060304,'21c0e86556e649d0a542e78783bfd2c8',2,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.05138616561889648433e+01,1798761060304,'21c0e86556e649d0a542e78783bfd2c8',2,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-0.0088382161444516,1798761060304,'21c0e86556e649d0a542e78783bfd2c8',2,0);
INSERT INTO "metrics" VALUES('train/loss',1.01580209732055664066e+01,1798761060304,'21c0e86556e649d0a542e78783bfd2c8',3,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.05125436782836914064e+01,1798761060304,'21c0e86556e649d0a542e78783bfd2c8',3,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-8.52705406163814516595e-03,1798761060304,'21c0e86556e649d0a542e78783bfd2c8',3,0);
INSERT INTO "metrics" VALUES('valid/loss',1.05125436782836914064e+01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('valid/context_r2',5.59425714331592827122e-01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_r2',-9.18228916092088676137e-01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('valid/context_bps',2.02018887233577831841e-01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_bps',-1.97309752847853736579e-01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('valid/co_bps',1.80255644724577446247e-01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('valid/score',-8.52705406163814516595e-03,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('valid/filter_r2',3.70069168261247916085e-01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('valid/decoded_r2',5.79277965106842263054e-01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('valid/causal_decoded_r2',6.26454438257964874026e-01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('test/loss',1.06858358383178710939e+01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('test/context_r2',5.50291655265599755075e-01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('test/forecast_r2',2.80989670592090512446e-01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('test/context_bps',1.63408569097761136035e-01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('test/forecast_bps',-4.67796488099243082392e-02,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('test/co_bps',0.195751032460226,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('test/score',7.44856918251508431927e-02,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('test/filter_r2',5.1392196298475423255e-01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('test/decoded_r2',5.12741612405087421322e-01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('test/causal_decoded_r2',4.73899308695772347732e-01,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('train_seconds',8.35769179998351319227e-02,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('best_epoch',3.0,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('last_epoch',3.0,1798761060705,'21c0e86556e649d0a542e78783bfd2c8',0,0);
INSERT INTO "metrics" VALUES('train/loss',1.07703065872192382812e+01,1798761060823,'5f90d1da483d45e8bdbea0b7d86aace0',1,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.05177803039550781254e+01,1798761060823,'5f90d1da483d45e8bdbea0b7d86aace0',1,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-9.91944144889243817342e-03,1798761060823,'5f90d1da483d45e8bdbea0b7d86aace0',1,0);
INSERT INTO "metrics" VALUES('train/loss',1.04849281311035156247e+01,1798761060823,'5f90d1da483d45e8bdbea0b7d86aace0',2,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.05146322250366210939e+01,1798761060823,'5f90d1da483d45e8bdbea0b7d86aace0',2,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-9.05105048175296189594e-03,1798761060823,'5f90d1da483d45e8bdbea0b7d86aace0',2,0);
INSERT INTO "metrics" VALUES('train/loss',1.01602764129638671879e+01,1798761060823,'5f90d1da483d45e8bdbea0b7d86aace0',3,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',1.05135717391967773435e+01,1798761060823,'5f90d1da483d45e8bdbea0b7d86aace0',3,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-8.79990742190740748984e-03,1798761060823,'5f90d1da483d45e8bdbea0b7d86aace0',3,0);
INSERT INTO "metrics" VALUES('valid/loss',1.05135717391967773435e+01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('valid/context_r2',5.58395563993905663657e-01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_r2',-9.24810151631565879881e-01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('valid/context_bps',2.01835008782926733639e-01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_bps',-1.98002709696835421659e-01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('valid/co_bps',1.8040289485302060668e-01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('valid/score',-8.79990742190740748984e-03,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('valid/filter_r2',3.68605517146363803604e-01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('valid/decoded_r2',5.7803367933837979109e-01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('valid/causal_decoded_r2',6.26071407305607507964e-01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('test/loss',1.06866960525512695308e+01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('test/context_r2',5.49173492641789273704e-01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('test/forecast_r2',2.79679197589108197163e-01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('test/context_bps',1.63258308729405304804e-01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('test/forecast_bps',-4.68855938816711767525e-02,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('test/co_bps',1.957261962846365555e-01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('test/score',7.44203012014826859044e-02,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('test/filter_r2',0.513388186319091,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('test/decoded_r2',5.11448032182566292291e-01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('test/causal_decoded_r2',4.74282714061684207429e-01,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('train_seconds',8.70932249999896157532e-02,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('best_epoch',3.0,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
INSERT INTO "metrics" VALUES('last_epoch',3.0,1798761061205,'5f90d1da483d45e8bdbea0b7d86aace0',0,0);
CREATE TABLE "model_definitions" (
	model_definition_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	secret_id VARCHAR(36), 
	provider VARCHAR(64) NOT NULL, 
	model_name VARCHAR(256) NOT NULL, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT model_definitions_pk PRIMARY KEY (model_definition_id), 
	CONSTRAINT fk_model_definitions_secret_id FOREIGN KEY(secret_id) REFERENCES secrets (secret_id) ON DELETE SET NULL, 
	CONSTRAINT uq_model_definitions_workspace_name UNIQUE (workspace, name)
);
CREATE TABLE "model_version_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	name VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT model_version_tag_pk PRIMARY KEY (workspace, "key", name, version), 
	CONSTRAINT fk_model_version_tags_model_versions FOREIGN KEY(workspace, name, version) REFERENCES model_versions (workspace, name, version) ON UPDATE CASCADE
);
CREATE TABLE "model_versions" (
	name VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	creation_time BIGINT, 
	last_updated_time BIGINT, 
	description VARCHAR(5000), 
	user_id VARCHAR(256), 
	current_stage VARCHAR(20), 
	source VARCHAR(500), 
	run_id VARCHAR(32), 
	status VARCHAR(20), 
	status_message VARCHAR(500), 
	run_link VARCHAR(500), 
	storage_location VARCHAR(500), 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT model_version_pk PRIMARY KEY (workspace, name, version), 
	CONSTRAINT fk_model_versions_registered_models FOREIGN KEY(workspace, name) REFERENCES registered_models (workspace, name) ON UPDATE CASCADE
);
CREATE TABLE online_scoring_configs (
	online_scoring_config_id VARCHAR(36) NOT NULL, 
	scorer_id VARCHAR(36) NOT NULL, 
	sample_rate FLOAT NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	filter_string TEXT, 
	CONSTRAINT online_scoring_config_pk PRIMARY KEY (online_scoring_config_id), 
	CONSTRAINT fk_online_scoring_configs_scorer_id FOREIGN KEY(scorer_id) REFERENCES scorers (scorer_id) ON DELETE CASCADE, 
	CONSTRAINT fk_online_scoring_configs_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id)
);
CREATE TABLE "params" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000) NOT NULL, 
	run_uuid VARCHAR(32) NOT NULL, 
	CONSTRAINT param_pk PRIMARY KEY ("key", run_uuid), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid)
);
INSERT INTO "params" VALUES('model.method','xfads','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.latents','2','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.encoder','likelihood','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.objective','predictive','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.likelihood','poisson','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.readout','linear','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.readout_latents','2','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.dynamics','nonlinear','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.hidden','4','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.dynamics_hidden','4','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.dynamics_layers','1','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.state_noise','0.2','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.min_state_noise','1e-05','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.min_initial_variance','0.001','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.mask_bins','0.1','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.mask_stretch','1.0','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.mask_channels','0.1','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.window','0','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.max_state','50.0','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.kl_weight','1.0','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.kl_ramp','0.0','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.recipe','default','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.reject_below','0.0001','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('train.epochs','3','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('train.batch_size','16','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('train.lr','0.01','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('train.schedule','cosine','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('train.weight_decay','0.3','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('train.clip','1.0','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('train.average','20','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('train.select','score','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('train.validate_every','1','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('train.seed','0','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('train.changes','','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('train.patience','250','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('data.context','8','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('data.forecast_from','4','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('data.overlap','0.0','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('evaluation.decoder','ridge','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('evaluation.decode_from','predictions','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "params" VALUES('model.method','dkf','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.latents','2','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.samples','4','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.objective','predictive','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.likelihood','poisson','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.readout','linear','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.readout_latents','2','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.dynamics','nonlinear','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.hidden','4','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.dynamics_hidden','4','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.dynamics_layers','1','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.likelihood_samples','4','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.inference_samples','128','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.state_noise','0.2','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.min_state_noise','1e-05','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.min_initial_variance','0.001','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.dropout','0.3','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.hidden_dropout','0.0','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.mask_bins','0.1','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.mask_stretch','1.0','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.mask_channels','0.1','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.window','0','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.max_state','50.0','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.draws','own','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.kl_weight','1.0','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.kl_ramp','0.2','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.recipe','default','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('train.epochs','3','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('train.batch_size','16','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('train.lr','0.01','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('train.schedule','cosine','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('train.weight_decay','1','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('train.clip','1.0','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('train.average','20','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('train.select','score','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('train.validate_every','1','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('train.seed','0','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('train.changes','','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('train.patience','250','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('data.context','8','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('data.forecast_from','4','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('data.overlap','0.0','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('evaluation.decoder','ridge','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('evaluation.decode_from','predictions','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "params" VALUES('model.method','xfads','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.latents','2','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.encoder','likelihood','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.objective','predictive','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.likelihood','gaussian','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.readout','linear','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.readout_latents','2','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.dynamics','nonlinear','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.hidden','4','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.dynamics_hidden','4','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.dynamics_layers','1','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.state_noise','0.2','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.min_state_noise','1e-05','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.min_initial_variance','0.001','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.mask_bins','0.1','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.mask_stretch','1.0','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.mask_channels','0.1','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.window','0','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.max_state','50.0','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.kl_weight','1.0','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.kl_ramp','0.0','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.recipe','default','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.reject_below','0.0001','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('train.epochs','3','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('train.batch_size','16','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('train.lr','0.01','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('train.schedule','cosine','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('train.weight_decay','0.3','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('train.clip','1.0','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('train.average','20','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('train.select','score','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('train.validate_every','1','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('train.seed','0','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('train.changes','','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('train.patience','250','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('data.context','8','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('data.forecast_from','4','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('data.overlap','0.0','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('evaluation.decoder','ridge','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('evaluation.decode_from','latents','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "params" VALUES('model.method','xfads','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.latents','2','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.encoder','likelihood','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.objective','predictive','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.likelihood','poisson','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.readout','linear','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.readout_latents','2','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.dynamics','nonlinear','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.hidden','4','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.dynamics_hidden','4','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.dynamics_layers','1','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.state_noise','0.2','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.min_state_noise','1e-05','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.min_initial_variance','0.001','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.mask_bins','0.1','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.mask_stretch','1.0','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.mask_channels','0.1','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.window','0','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.max_state','50.0','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.kl_weight','1.0','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.kl_ramp','0.0','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.recipe','default','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.reject_below','0.0001','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('train.epochs','3','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('train.batch_size','16','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('train.lr','0.0064664227174145595','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('train.schedule','cosine','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('train.weight_decay','0.3','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('train.clip','1.0','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('train.average','20','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('train.select','score','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('train.validate_every','1','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('train.seed','0','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('train.changes','','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('train.patience','250','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('data.context','8','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('data.forecast_from','4','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('data.overlap','0.0','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('evaluation.decoder','ridge','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('evaluation.decode_from','predictions','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "params" VALUES('model.method','xfads','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.latents','2','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.encoder','likelihood','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.objective','predictive','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.likelihood','poisson','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.readout','linear','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.readout_latents','2','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.dynamics','nonlinear','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.hidden','4','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.dynamics_hidden','4','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.dynamics_layers','1','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.state_noise','0.2','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.min_state_noise','1e-05','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.min_initial_variance','0.001','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.mask_bins','0.1','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.mask_stretch','1.0','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.mask_channels','0.1','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.window','0','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.max_state','50.0','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.kl_weight','1.0','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.kl_ramp','0.0','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.recipe','default','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.reject_below','0.0001','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('train.epochs','3','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('train.batch_size','16','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('train.lr','0.011387317092169062','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('train.schedule','cosine','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('train.weight_decay','0.3','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('train.clip','1.0','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('train.average','20','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('train.select','score','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('train.validate_every','1','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('train.seed','0','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('train.changes','','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('train.patience','250','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('data.context','8','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('data.forecast_from','4','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('data.overlap','0.0','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('evaluation.decoder','ridge','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('evaluation.decode_from','predictions','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "params" VALUES('model.method','xfads','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.latents','2','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.encoder','likelihood','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.objective','predictive','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.likelihood','poisson','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.readout','linear','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.readout_latents','2','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.dynamics','nonlinear','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.hidden','4','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.dynamics_hidden','4','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.dynamics_layers','1','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.state_noise','0.2','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.min_state_noise','1e-05','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.min_initial_variance','0.001','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.mask_bins','0.1','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.mask_stretch','1.0','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.mask_channels','0.1','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.window','0','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.max_state','50.0','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.kl_weight','1.0','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.kl_ramp','0.0','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.recipe','default','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.reject_below','0.0001','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('train.epochs','3','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('train.batch_size','16','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('train.lr','0.00647','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('train.schedule','cosine','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('train.weight_decay','0.3','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('train.clip','1.0','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('train.average','20','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('train.select','score','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('train.validate_every','1','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('train.seed','0','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('train.changes','','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('train.patience','250','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('data.context','8','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('data.forecast_from','4','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('data.overlap','0.0','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('evaluation.decoder','ridge','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('evaluation.decode_from','predictions','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "params" VALUES('model.method','xfads','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.latents','2','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.encoder','likelihood','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.objective','predictive','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.likelihood','poisson','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.readout','linear','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.readout_latents','2','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.dynamics','nonlinear','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.hidden','4','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.dynamics_hidden','4','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.dynamics_layers','1','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.state_noise','0.2','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.min_state_noise','1e-05','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.min_initial_variance','0.001','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.mask_bins','0.1','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.mask_stretch','1.0','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.mask_channels','0.1','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.window','0','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.max_state','50.0','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.kl_weight','1.0','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.kl_ramp','0.0','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.recipe','default','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('model.reject_below','0.0001','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('train.epochs','3','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('train.batch_size','16','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('train.lr','0.00647','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('train.schedule','cosine','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('train.weight_decay','0.3','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('train.clip','1.0','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('train.average','20','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('train.select','score','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('train.validate_every','1','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('train.seed','0','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('train.changes','1: train.lr=0.00518','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('train.patience','250','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('data.context','8','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('data.forecast_from','4','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('data.overlap','0.0','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('evaluation.decoder','ridge','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "params" VALUES('evaluation.decode_from','predictions','5f90d1da483d45e8bdbea0b7d86aace0');
CREATE TABLE "registered_model_aliases" (
	alias VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT registered_model_alias_pk PRIMARY KEY (workspace, name, alias), 
	CONSTRAINT fk_registered_model_aliases_registered_models FOREIGN KEY(workspace, name) REFERENCES registered_models (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE "registered_model_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	name VARCHAR(256) NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT registered_model_tag_pk PRIMARY KEY (workspace, "key", name), 
	CONSTRAINT fk_registered_model_tags_registered_models FOREIGN KEY(workspace, name) REFERENCES registered_models (workspace, name) ON UPDATE CASCADE
);
CREATE TABLE "registered_models" (
	name VARCHAR(256) NOT NULL, 
	creation_time BIGINT, 
	last_updated_time BIGINT, 
	description VARCHAR(5000), 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT registered_model_pk PRIMARY KEY (workspace, name)
);
CREATE TABLE review_queue_items (
	queue_id VARCHAR(36) NOT NULL, 
	item_type VARCHAR(16) NOT NULL, 
	item_id VARCHAR(50) NOT NULL, 
	status VARCHAR(16) NOT NULL, 
	completed_by VARCHAR(250), 
	completed_time_ms BIGINT, 
	creation_time_ms BIGINT NOT NULL, 
	last_update_time_ms BIGINT NOT NULL, 
	CONSTRAINT review_queue_items_pk PRIMARY KEY (queue_id, item_id), 
	CONSTRAINT fk_review_queue_items_queue_id FOREIGN KEY(queue_id) REFERENCES review_queues (queue_id) ON DELETE CASCADE
);
CREATE TABLE review_queue_label_schemas (
	queue_id VARCHAR(36) NOT NULL, 
	schema_id VARCHAR(36) NOT NULL, 
	CONSTRAINT review_queue_label_schemas_pk PRIMARY KEY (queue_id, schema_id), 
	CONSTRAINT fk_review_queue_label_schemas_queue_id FOREIGN KEY(queue_id) REFERENCES review_queues (queue_id) ON DELETE CASCADE
);
CREATE TABLE review_queue_users (
	queue_id VARCHAR(36) NOT NULL, 
	user_id VARCHAR(250) NOT NULL, 
	CONSTRAINT review_queue_users_pk PRIMARY KEY (queue_id, user_id), 
	CONSTRAINT fk_review_queue_users_queue_id FOREIGN KEY(queue_id) REFERENCES review_queues (queue_id) ON DELETE CASCADE
);
CREATE TABLE review_queues (
	queue_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	queue_type VARCHAR(16) NOT NULL, 
	created_by VARCHAR(255), 
	creation_time_ms BIGINT NOT NULL, 
	last_update_time_ms BIGINT NOT NULL, 
	name_key VARCHAR(250) NOT NULL, 
	CONSTRAINT review_queues_pk PRIMARY KEY (queue_id), 
	CONSTRAINT fk_review_queues_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE, 
	CONSTRAINT uq_review_queues_experiment_name_key UNIQUE (experiment_id, name_key)
);
CREATE TABLE "runs" (
	run_uuid VARCHAR(32) NOT NULL, 
	name VARCHAR(250), 
	source_type VARCHAR(20), 
	source_name VARCHAR(500), 
	entry_point_name VARCHAR(50), 
	user_id VARCHAR(256), 
	status VARCHAR(9), 
	start_time BIGINT, 
	end_time BIGINT, 
	source_version VARCHAR(50), 
	lifecycle_stage VARCHAR(20), 
	artifact_uri VARCHAR(200), 
	experiment_id INTEGER, deleted_time BIGINT, 
	CONSTRAINT run_pk PRIMARY KEY (run_uuid), 
	CONSTRAINT source_type CHECK (source_type IN ('NOTEBOOK', 'JOB', 'LOCAL', 'UNKNOWN', 'PROJECT')), 
	CONSTRAINT runs_lifecycle_stage CHECK (lifecycle_stage IN ('active', 'deleted')), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CHECK (status IN ('SCHEDULED', 'FAILED', 'FINISHED', 'RUNNING', 'KILLED'))
);
INSERT INTO "runs" VALUES('5de300c2b3594596a84500e11cf24b62','xfads','UNKNOWN','','','unknown','FINISHED',1798761046021,1798761047838,'','active','file:///elsewhere/mlartifacts/5de300c2b3594596a84500e11cf24b62/artifacts',1,NULL);
INSERT INTO "runs" VALUES('15b64c338cc24186b0c5a7f4ce4e8307','dkf','UNKNOWN','','','unknown','FINISHED',1798761047847,1798761048282,'','active','file:///elsewhere/mlartifacts/15b64c338cc24186b0c5a7f4ce4e8307/artifacts',1,NULL);
INSERT INTO "runs" VALUES('3f73c5e6dc8a49a7af8c31bb9a8f3116','xfads likelihood=gaussian','UNKNOWN','','','unknown','FINISHED',1798761048288,1798761048977,'','active','file:///elsewhere/mlartifacts/3f73c5e6dc8a49a7af8c31bb9a8f3116/artifacts',1,NULL);
INSERT INTO "runs" VALUES('f8f00a9a2f1642e5a8510dd363490b8d','xfads lr=0.00647','UNKNOWN','','','unknown','FINISHED',1798761052885,1798761054520,'','active','file:///elsewhere/mlartifacts/f8f00a9a2f1642e5a8510dd363490b8d/artifacts',2,NULL);
INSERT INTO "runs" VALUES('d7811e39907543a78a88d30c31732f7b','xfads lr=0.0114','UNKNOWN','','','unknown','FINISHED',1798761054529,1798761055048,'','active','file:///elsewhere/mlartifacts/d7811e39907543a78a88d30c31732f7b/artifacts',2,NULL);
INSERT INTO "runs" VALUES('21c0e86556e649d0a542e78783bfd2c8','xfads lr=0.00647','UNKNOWN','','','unknown','FINISHED',1798761060204,1798761060721,'','active','file:///elsewhere/mlartifacts/21c0e86556e649d0a542e78783bfd2c8/artifacts',3,NULL);
INSERT INTO "runs" VALUES('5f90d1da483d45e8bdbea0b7d86aace0','xfads lr=0.00647 schedule=c539','UNKNOWN','','','unknown','FINISHED',1798761060730,1798761061217,'','active','file:///elsewhere/mlartifacts/5f90d1da483d45e8bdbea0b7d86aace0/artifacts',3,NULL);
CREATE TABLE scheduler_leases (
	lease_key VARCHAR(255) NOT NULL, 
	acquired_at BIGINT NOT NULL, 
	ttl_seconds INTEGER NOT NULL, 
	CONSTRAINT scheduler_leases_pk PRIMARY KEY (lease_key)
);
CREATE TABLE scorer_versions (
	scorer_id VARCHAR(36) NOT NULL, 
	scorer_version INTEGER NOT NULL, 
	serialized_scorer TEXT NOT NULL, 
	creation_time BIGINT, 
	CONSTRAINT scorer_version_pk PRIMARY KEY (scorer_id, scorer_version), 
	CONSTRAINT fk_scorer_versions_scorer_id FOREIGN KEY(scorer_id) REFERENCES scorers (scorer_id) ON DELETE CASCADE
);
CREATE TABLE scorers (
	experiment_id INTEGER NOT NULL, 
	scorer_name VARCHAR(256) NOT NULL, 
	scorer_id VARCHAR(36) NOT NULL, 
	CONSTRAINT scorer_pk PRIMARY KEY (scorer_id), 
	CONSTRAINT fk_scorers_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
CREATE TABLE "secrets" (
	secret_id VARCHAR(36) NOT NULL, 
	secret_name VARCHAR(255) NOT NULL, 
	encrypted_value BLOB NOT NULL, 
	wrapped_dek BLOB NOT NULL, 
	kek_version INTEGER NOT NULL, 
	masked_value VARCHAR(500) NOT NULL, 
	provider VARCHAR(64), 
	auth_config TEXT, 
	description TEXT, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT secrets_pk PRIMARY KEY (secret_id), 
	CONSTRAINT uq_secrets_workspace_secret_name UNIQUE (workspace, secret_name)
);
CREATE TABLE skill_aliases (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	alias VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	CONSTRAINT skill_aliases_pk PRIMARY KEY (workspace, organization, name, alias), 
	CONSTRAINT skill_aliases_skill_fkey FOREIGN KEY(workspace, organization, name) REFERENCES skills (workspace, organization, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skill_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	CONSTRAINT skill_tags_pk PRIMARY KEY (workspace, organization, name, "key"), 
	CONSTRAINT skill_tags_skill_fkey FOREIGN KEY(workspace, organization, name) REFERENCES skills (workspace, organization, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skill_version_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	version INTEGER NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	CONSTRAINT skill_version_tags_pk PRIMARY KEY (workspace, organization, name, version, "key"), 
	CONSTRAINT skill_version_tags_version_fkey FOREIGN KEY(workspace, organization, name, version) REFERENCES skill_versions (workspace, organization, name, version) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skill_versions (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	version INTEGER NOT NULL, 
	source_type VARCHAR(20), 
	source VARCHAR(2048), 
	ref VARCHAR(2048), 
	subpath VARCHAR(2048), 
	digest VARCHAR(64), 
	status VARCHAR(20) DEFAULT 'active' NOT NULL, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT skill_versions_pk PRIMARY KEY (workspace, organization, name, version), 
	CONSTRAINT skill_versions_skill_fkey FOREIGN KEY(workspace, organization, name) REFERENCES skills (workspace, organization, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skills (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	description TEXT, 
	icons JSON, 
	search_text TEXT, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT skills_pk PRIMARY KEY (workspace, organization, name)
);
CREATE TABLE span_metrics (
	trace_id VARCHAR(50) NOT NULL, 
	span_id VARCHAR(50) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT, 
	CONSTRAINT span_metrics_pk PRIMARY KEY (trace_id, span_id, "key"), 
	CONSTRAINT fk_span_metrics_span FOREIGN KEY(trace_id, span_id) REFERENCES spans (trace_id, span_id) ON DELETE CASCADE
);
CREATE TABLE "spans" (
	trace_id VARCHAR(50) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	span_id VARCHAR(50) NOT NULL, 
	parent_span_id VARCHAR(50), 
	name TEXT, 
	type VARCHAR(500), 
	status VARCHAR(50) NOT NULL, 
	start_time_unix_nano BIGINT NOT NULL, 
	end_time_unix_nano BIGINT, 
	duration_ns BIGINT GENERATED ALWAYS AS (end_time_unix_nano - start_time_unix_nano) STORED, 
	content TEXT NOT NULL, 
	input_cost FLOAT, 
	output_cost FLOAT, 
	total_cost FLOAT, 
	model_name VARCHAR(500), 
	model_provider VARCHAR(500), 
	CONSTRAINT spans_pk PRIMARY KEY (trace_id, span_id), 
	CONSTRAINT fk_spans_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_spans_trace_id FOREIGN KEY(trace_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE sql_assessment_daily_rollups (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	metric_name VARCHAR(250) NOT NULL, 
	grouping_set VARCHAR(50) NOT NULL, 
	sample_count BIGINT NOT NULL, 
	sum_value FLOAT, 
	min_value FLOAT, 
	max_value FLOAT, 
	CONSTRAINT sql_assessment_daily_rollups_pk PRIMARY KEY (id)
);
CREATE TABLE sql_span_cost_daily_rollups (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	metric_name VARCHAR(250) NOT NULL, 
	grouping_set VARCHAR(50) NOT NULL, 
	model_name VARCHAR(500), 
	model_provider VARCHAR(500), 
	sample_count BIGINT NOT NULL, 
	sum_value FLOAT, 
	min_value FLOAT, 
	max_value FLOAT, 
	CONSTRAINT sql_span_cost_daily_rollups_pk PRIMARY KEY (id)
);
CREATE TABLE sql_trace_metric_daily_rollups (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	metric_name VARCHAR(250) NOT NULL, 
	grouping_set VARCHAR(50) NOT NULL, 
	trace_status VARCHAR(50), 
	sample_count BIGINT NOT NULL, 
	sum_value FLOAT, 
	min_value FLOAT, 
	max_value FLOAT, 
	p50_value FLOAT, 
	p90_value FLOAT, 
	p99_value FLOAT, 
	CONSTRAINT sql_trace_metric_daily_rollups_pk PRIMARY KEY (id)
);
CREATE TABLE sql_trace_rollup_rebuild_queue (
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	rollup_family VARCHAR(50) NOT NULL, 
	CONSTRAINT sql_trace_rollup_rebuild_queue_pk PRIMARY KEY (experiment_id, rollup_day, rollup_family)
);
CREATE TABLE "tags" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000), 
	run_uuid VARCHAR(32) NOT NULL, 
	CONSTRAINT tag_pk PRIMARY KEY ("key", run_uuid), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid)
);
INSERT INTO "tags" VALUES('git_commit','8ee72e136a1350cb994c1cb880c347156259e371','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('git_dirty','false','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('launcher','host:2cd2be6ccec9b37d','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('status','finished','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('signature','3a30dfaa609b2222','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('recipe','c84551420651c789','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('source','577f363a3b8ad545','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('method','xfads','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('measure','fit','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('sweep','sample','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('profile','quick','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('dataset','data.npz','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('dataset_hash','37da99d69b16e1dc69dd048f162d20ac42d7946dded3c8beefc401589db83d7d','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('data_origin','user''s file','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('store','embedded','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('mlflow.runName','xfads','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('reason','','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('hardware.cpu','AMD EPYC','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('hardware.cores','2','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('hardware.system','Linux x86_64','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('hardware.device','cpu','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('hardware.threads','1','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('hardware.time_loop','native','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('hardware.route','avx512 across trials','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('hardware.ray_gpu_ids','','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('packages.python','3.11.7','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('packages.torch','2.13.0+cpu','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('packages.numpy','2.4.6','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('packages.scipy','1.17.1','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('packages.scikit-learn','1.9.1','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('packages.safetensors','0.8.0','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('packages.ray','2.61.0','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('packages.mlflow','3.18.2','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('scored_by','default-model-filters models-keep-a-decoder decoder-finds-a-pure-lag','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('model_bytes','model.safetensors=1598 config.yaml=1172 model.json=135','5de300c2b3594596a84500e11cf24b62');
INSERT INTO "tags" VALUES('git_commit','8ee72e136a1350cb994c1cb880c347156259e371','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('git_dirty','false','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('launcher','host:2cd2be6ccec9b37d','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('status','finished','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('signature','f53f8b59448b97b0','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('recipe','0a227b4296f16622','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('source','56eb6ece1e7fce63','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('method','dkf','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('measure','fit','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('sweep','sample','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('profile','quick','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('dataset','data.npz','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('dataset_hash','37da99d69b16e1dc69dd048f162d20ac42d7946dded3c8beefc401589db83d7d','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('data_origin','user''s file','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('store','embedded','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('mlflow.runName','dkf','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('reason','','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('hardware.cpu','AMD EPYC','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('hardware.cores','2','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('hardware.system','Linux x86_64','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('hardware.device','cpu','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('hardware.threads','1','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('hardware.time_loop','native','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('hardware.route','avx512 across trials','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('hardware.ray_gpu_ids','','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('packages.python','3.11.7','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('packages.torch','2.13.0+cpu','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('packages.numpy','2.4.6','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('packages.scipy','1.17.1','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('packages.scikit-learn','1.9.1','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('packages.safetensors','0.8.0','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('packages.ray','2.61.0','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('packages.mlflow','3.18.2','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('scored_by','models-keep-a-decoder decoder-finds-a-pure-lag','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('model_bytes','model.safetensors=3750 config.yaml=1164 model.json=135','15b64c338cc24186b0c5a7f4ce4e8307');
INSERT INTO "tags" VALUES('git_commit','8ee72e136a1350cb994c1cb880c347156259e371','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('git_dirty','false','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('launcher','host:2cd2be6ccec9b37d','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('status','finished','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('signature','fd2b2204bf919dfc','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('recipe','8edfde6ae628de94','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('source','ca681501d59e339c','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('method','xfads','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('measure','fit','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('sweep','sample','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('profile','quick','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('dataset','data.npz','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('dataset_hash','37da99d69b16e1dc69dd048f162d20ac42d7946dded3c8beefc401589db83d7d','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('data_origin','user''s file','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('store','embedded','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('mlflow.runName','xfads likelihood=gaussian','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('reason','','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('hardware.cpu','AMD EPYC','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('hardware.cores','2','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('hardware.system','Linux x86_64','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('hardware.device','cpu','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('hardware.threads','1','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('hardware.time_loop','native','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('hardware.route','avx512 across trials','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('hardware.ray_gpu_ids','','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('packages.python','3.11.7','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('packages.torch','2.13.0+cpu','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('packages.numpy','2.4.6','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('packages.scipy','1.17.1','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('packages.scikit-learn','1.9.1','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('packages.safetensors','0.8.0','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('packages.ray','2.61.0','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('packages.mlflow','3.18.2','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('scored_by','default-model-filters models-keep-a-decoder decoder-finds-a-pure-lag','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('model_bytes','model.safetensors=1902 config.yaml=1169 model.json=135','3f73c5e6dc8a49a7af8c31bb9a8f3116');
INSERT INTO "tags" VALUES('git_commit','8ee72e136a1350cb994c1cb880c347156259e371','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('git_dirty','false','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('launcher','host:2cd2be6ccec9b37d','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('status','finished','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('signature','b5bf31d127c89936','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('recipe','967d4819c8887d2c','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('source','577f363a3b8ad545','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('method','xfads','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('measure','fit','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('sweep','study','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('profile','quick','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('dataset','data.npz','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('dataset_hash','37da99d69b16e1dc69dd048f162d20ac42d7946dded3c8beefc401589db83d7d','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('data_origin','user''s file','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('store','embedded','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('mlflow.runName','xfads lr=0.00647','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('reason','','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('hardware.cpu','AMD EPYC','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('hardware.cores','2','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('hardware.system','Linux x86_64','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('hardware.device','cpu','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('hardware.threads','1','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('hardware.time_loop','native','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('hardware.route','avx512 across trials','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('hardware.ray_gpu_ids','','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('packages.python','3.11.7','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('packages.torch','2.13.0+cpu','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('packages.numpy','2.4.6','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('packages.scipy','1.17.1','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('packages.scikit-learn','1.9.1','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('packages.safetensors','0.8.0','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('packages.ray','2.61.0','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('packages.mlflow','3.18.2','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('scored_by','default-model-filters models-keep-a-decoder decoder-finds-a-pure-lag','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('model_bytes','model.safetensors=1598 config.yaml=1189 model.json=135','f8f00a9a2f1642e5a8510dd363490b8d');
INSERT INTO "tags" VALUES('git_commit','8ee72e136a1350cb994c1cb880c347156259e371','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('git_dirty','false','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('launcher','host:2cd2be6ccec9b37d','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('status','finished','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('signature','1a17b22cb2a04c65','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('recipe','0b9f7dd18594d472','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('source','577f363a3b8ad545','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('method','xfads','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('measure','fit','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('sweep','study','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('profile','quick','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('dataset','data.npz','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('dataset_hash','37da99d69b16e1dc69dd048f162d20ac42d7946dded3c8beefc401589db83d7d','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('data_origin','user''s file','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('store','embedded','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('mlflow.runName','xfads lr=0.0114','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('reason','','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('hardware.cpu','AMD EPYC','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('hardware.cores','2','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('hardware.system','Linux x86_64','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('hardware.device','cpu','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('hardware.threads','1','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('hardware.time_loop','native','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('hardware.route','avx512 across trials','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('hardware.ray_gpu_ids','','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('packages.python','3.11.7','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('packages.torch','2.13.0+cpu','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('packages.numpy','2.4.6','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('packages.scipy','1.17.1','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('packages.scikit-learn','1.9.1','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('packages.safetensors','0.8.0','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('packages.ray','2.61.0','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('packages.mlflow','3.18.2','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('scored_by','default-model-filters models-keep-a-decoder decoder-finds-a-pure-lag','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('model_bytes','model.safetensors=1598 config.yaml=1188 model.json=135','d7811e39907543a78a88d30c31732f7b');
INSERT INTO "tags" VALUES('git_commit','8ee72e136a1350cb994c1cb880c347156259e371','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('git_dirty','false','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('launcher','host:2cd2be6ccec9b37d','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('status','finished','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('signature','e99360c4c06193d5','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('recipe','a8fe34818727fe91','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('source','577f363a3b8ad545','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('method','xfads','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('measure','fit','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('sweep','population','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('profile','quick','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('dataset','data.npz','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('dataset_hash','37da99d69b16e1dc69dd048f162d20ac42d7946dded3c8beefc401589db83d7d','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('data_origin','user''s file','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('store','embedded','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('mlflow.runName','xfads lr=0.00647','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('reason','','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('hardware.cpu','AMD EPYC','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('hardware.cores','2','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('hardware.system','Linux x86_64','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('hardware.device','cpu','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('hardware.threads','1','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('hardware.time_loop','native','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('hardware.route','avx512 across trials','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('hardware.ray_gpu_ids','','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('packages.python','3.11.7','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('packages.torch','2.13.0+cpu','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('packages.numpy','2.4.6','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('packages.scipy','1.17.1','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('packages.scikit-learn','1.9.1','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('packages.safetensors','0.8.0','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('packages.ray','2.61.0','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('packages.mlflow','3.18.2','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('scored_by','default-model-filters models-keep-a-decoder decoder-finds-a-pure-lag','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('model_bytes','model.safetensors=1598 config.yaml=1175 model.json=135','21c0e86556e649d0a542e78783bfd2c8');
INSERT INTO "tags" VALUES('git_commit','8ee72e136a1350cb994c1cb880c347156259e371','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('git_dirty','false','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('launcher','host:2cd2be6ccec9b37d','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('status','finished','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('signature','811ec0c1579fae3e','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('recipe','51e2b4c5e3449361','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('source','577f363a3b8ad545','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('method','xfads','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('measure','fit','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('sweep','population','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('profile','quick','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('dataset','data.npz','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('dataset_hash','37da99d69b16e1dc69dd048f162d20ac42d7946dded3c8beefc401589db83d7d','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('data_origin','user''s file','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('store','embedded','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('mlflow.runName','xfads lr=0.00647 schedule=c539','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('reason','','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('hardware.cpu','AMD EPYC','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('hardware.cores','2','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('hardware.system','Linux x86_64','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('hardware.device','cpu','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('hardware.threads','1','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('hardware.time_loop','native','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('hardware.route','avx512 across trials','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('hardware.ray_gpu_ids','','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('packages.python','3.11.7','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('packages.torch','2.13.0+cpu','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('packages.numpy','2.4.6','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('packages.scipy','1.17.1','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('packages.scikit-learn','1.9.1','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('packages.safetensors','0.8.0','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('packages.ray','2.61.0','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('packages.mlflow','3.18.2','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('scored_by','default-model-filters models-keep-a-decoder decoder-finds-a-pure-lag','5f90d1da483d45e8bdbea0b7d86aace0');
INSERT INTO "tags" VALUES('model_bytes','model.safetensors=1598 config.yaml=1194 model.json=135','5f90d1da483d45e8bdbea0b7d86aace0');
CREATE TABLE "trace_info" (
	request_id VARCHAR(50) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	timestamp_ms BIGINT NOT NULL, 
	execution_time_ms BIGINT, 
	status VARCHAR(50) NOT NULL, 
	client_request_id VARCHAR(50), 
	request_preview VARCHAR(1000), 
	response_preview VARCHAR(1000), 
	db_payload_generation INTEGER DEFAULT '0' NOT NULL, trace_name VARCHAR(4096), session_id VARCHAR(250), input_tokens BIGINT, output_tokens BIGINT, total_tokens BIGINT, cache_read_input_tokens BIGINT, cache_creation_input_tokens BIGINT, cache_creation_input_tokens_above_1hr BIGINT, input_cost FLOAT, output_cost FLOAT, total_cost FLOAT, 
	CONSTRAINT trace_info_pk PRIMARY KEY (request_id), 
	CONSTRAINT fk_trace_info_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
CREATE TABLE trace_metrics (
	request_id VARCHAR(50) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT, 
	CONSTRAINT trace_metrics_pk PRIMARY KEY (request_id, "key"), 
	CONSTRAINT fk_trace_metrics_request_id FOREIGN KEY(request_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE "trace_request_metadata" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000), 
	request_id VARCHAR(50) NOT NULL, 
	CONSTRAINT trace_request_metadata_pk PRIMARY KEY ("key", request_id), 
	CONSTRAINT fk_trace_request_metadata_request_id FOREIGN KEY(request_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE "trace_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000), 
	request_id VARCHAR(50) NOT NULL, 
	CONSTRAINT trace_tag_pk PRIMARY KEY ("key", request_id), 
	CONSTRAINT fk_trace_tags_request_id FOREIGN KEY(request_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE webhook_events (
	webhook_id VARCHAR(256) NOT NULL, 
	entity VARCHAR(50) NOT NULL, 
	action VARCHAR(50) NOT NULL, 
	CONSTRAINT webhook_event_pk PRIMARY KEY (webhook_id, entity, action), 
	FOREIGN KEY(webhook_id) REFERENCES webhooks (webhook_id) ON DELETE cascade
);
CREATE TABLE "webhooks" (
	webhook_id VARCHAR(256) NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	description VARCHAR(1000), 
	url VARCHAR(500) NOT NULL, 
	status VARCHAR(20) DEFAULT 'ACTIVE' NOT NULL, 
	secret VARCHAR(1000), 
	creation_timestamp BIGINT, 
	last_updated_timestamp BIGINT, 
	deleted_timestamp BIGINT, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT webhook_pk PRIMARY KEY (webhook_id)
);
CREATE TABLE workspaces (
	name VARCHAR(63) NOT NULL, 
	description TEXT, 
	default_artifact_root TEXT, trace_archival_location TEXT, trace_archival_retention VARCHAR(32), 
	CONSTRAINT workspaces_pk PRIMARY KEY (name)
);
INSERT INTO "workspaces" VALUES('default','Default workspace for legacy resources',NULL,NULL,NULL);
CREATE INDEX index_metrics_run_uuid ON metrics (run_uuid);
CREATE INDEX index_latest_metrics_run_uuid ON latest_metrics (run_uuid);
CREATE INDEX index_inputs_destination_type_destination_id_source_type ON inputs (destination_type, destination_id, source_type);
CREATE INDEX index_inputs_input_uuid ON inputs (input_uuid);
CREATE INDEX index_params_run_uuid ON params (run_uuid);
CREATE INDEX index_trace_tags_request_id ON trace_tags (request_id);
CREATE INDEX index_trace_request_metadata_request_id ON trace_request_metadata (request_id);
CREATE INDEX index_tags_run_uuid ON tags (run_uuid);
CREATE INDEX index_datasets_dataset_uuid ON datasets (dataset_uuid);
CREATE INDEX index_datasets_experiment_id_dataset_source_type ON datasets (experiment_id, dataset_source_type);
CREATE INDEX index_logged_model_metrics_model_id ON logged_model_metrics (model_id);
CREATE INDEX index_entity_associations_association_id ON entity_associations (association_id);
CREATE INDEX index_entity_associations_reverse_lookup ON entity_associations (destination_type, destination_id, source_type, source_id);
CREATE INDEX idx_webhook_events_entity ON webhook_events (entity);
CREATE INDEX idx_webhook_events_action ON webhook_events (action);
CREATE INDEX idx_webhook_events_entity_action ON webhook_events (entity, action);
CREATE UNIQUE INDEX index_scorers_experiment_id_scorer_name ON scorers (experiment_id, scorer_name);
CREATE INDEX index_scorer_versions_scorer_id ON scorer_versions (scorer_id);
CREATE INDEX index_evaluation_dataset_tags_dataset_id ON evaluation_dataset_tags (dataset_id);
CREATE INDEX index_evaluation_dataset_records_dataset_id ON evaluation_dataset_records (dataset_id);
CREATE INDEX index_endpoint_model_mappings_endpoint_id ON endpoint_model_mappings (endpoint_id);
CREATE INDEX index_endpoint_model_mappings_model_definition_id ON endpoint_model_mappings (model_definition_id);
CREATE INDEX index_endpoint_tags_endpoint_id ON endpoint_tags (endpoint_id);
CREATE INDEX index_trace_metrics_request_id ON trace_metrics (request_id);
CREATE UNIQUE INDEX unique_endpoint_model_linkage_mapping ON endpoint_model_mappings (endpoint_id, model_definition_id, linkage_type);
CREATE INDEX index_span_metrics_trace_id_span_id ON span_metrics (trace_id, span_id);
CREATE INDEX index_evaluation_datasets_created_time ON evaluation_datasets (created_time);
CREATE INDEX index_evaluation_datasets_name ON evaluation_datasets (name);
CREATE INDEX idx_webhooks_status ON webhooks (status);
CREATE INDEX idx_webhooks_name ON webhooks (name);
CREATE TRIGGER prevent_secrets_aad_mutation
BEFORE UPDATE ON secrets
FOR EACH ROW
WHEN OLD.secret_id != NEW.secret_id OR OLD.secret_name != NEW.secret_name
BEGIN
    SELECT RAISE(ABORT, 'secret_id and secret_name are immutable (used as AAD in encryption)');
END;
CREATE INDEX index_model_definitions_secret_id ON model_definitions (secret_id);
CREATE INDEX index_model_definitions_provider ON model_definitions (provider);
CREATE INDEX index_jobs_name_status_creation_time ON jobs (job_name, workspace, status, creation_time);
CREATE INDEX idx_experiments_workspace ON experiments (workspace);
CREATE INDEX idx_registered_models_workspace ON registered_models (workspace);
CREATE INDEX idx_experiments_workspace_creation_time ON experiments (workspace, creation_time);
CREATE INDEX idx_evaluation_datasets_workspace ON evaluation_datasets (workspace);
CREATE INDEX idx_webhooks_workspace ON webhooks (workspace);
CREATE INDEX idx_secrets_workspace ON secrets (workspace);
CREATE INDEX idx_endpoints_workspace ON endpoints (workspace);
CREATE INDEX idx_model_definitions_workspace ON model_definitions (workspace);
CREATE INDEX idx_budget_policies_workspace ON budget_policies (workspace);
CREATE INDEX index_issues_experiment_id ON issues (experiment_id);
CREATE INDEX index_issues_source_run_id ON issues (source_run_id);
CREATE INDEX index_issues_status ON issues (status);
CREATE INDEX index_metrics_run_uuid_key_step ON metrics (run_uuid, "key", step);
CREATE INDEX idx_guardrails_workspace ON guardrails (workspace);
CREATE INDEX idx_guardrails_scorer ON guardrails (scorer_id, scorer_version);
CREATE INDEX idx_guardrail_configs_endpoint_id ON guardrail_configs (endpoint_id);
CREATE INDEX idx_guardrail_configs_guardrail_id ON guardrail_configs (guardrail_id);
CREATE INDEX idx_model_version_tags_workspace_name_version ON model_version_tags (workspace, name, version);
CREATE INDEX idx_registered_model_tags_workspace_name ON registered_model_tags (workspace, name);
CREATE INDEX index_label_schemas_experiment_id ON label_schemas (experiment_id);
CREATE INDEX index_review_queues_experiment_id ON review_queues (experiment_id);
CREATE INDEX index_review_queue_users_user_id ON review_queue_users (user_id);
CREATE INDEX index_review_queue_items_queue_id_status ON review_queue_items (queue_id, status);
CREATE INDEX index_review_queue_items_item_id ON review_queue_items (item_id);
CREATE INDEX index_review_queue_label_schemas_schema_id ON review_queue_label_schemas (schema_id);
CREATE INDEX idx_mcp_server_versions_latest ON mcp_server_versions (workspace, name, status, version_major DESC, version_minor DESC, version_patch DESC);
CREATE INDEX ix_mcp_access_endpoints_server_name ON mcp_access_endpoints (workspace, server_name);
CREATE INDEX ix_mcp_access_endpoints_version ON mcp_access_endpoints (workspace, server_name, server_version);
CREATE INDEX ix_mcp_access_endpoints_alias ON mcp_access_endpoints (workspace, server_name, server_alias);
CREATE INDEX idx_budget_policies_target_value ON budget_policies (target_value);
CREATE INDEX index_trace_info_experiment_id_timestamp_ms ON trace_info (experiment_id, timestamp_ms);
CREATE INDEX index_trace_info_timestamp_ms_request_id ON trace_info (timestamp_ms, request_id);
CREATE INDEX index_assessments_trace_id_created_timestamp ON assessments (trace_id, created_timestamp);
CREATE INDEX index_assessments_assessment_type ON assessments (assessment_type);
CREATE INDEX index_assessments_last_updated_timestamp ON assessments (last_updated_timestamp);
CREATE INDEX index_assessments_run_id_created_timestamp ON assessments (run_id, created_timestamp);
CREATE INDEX index_spans_experiment_id_duration ON spans (experiment_id, duration_ns);
CREATE INDEX index_spans_experiment_id_start_time ON spans (experiment_id, start_time_unix_nano);
CREATE INDEX index_spans_experiment_id_type_status ON spans (experiment_id, type, status);
CREATE INDEX index_spans_experiment_id_status_type ON spans (experiment_id, status, type);
CREATE INDEX index_trace_info_experiment_id_session_id ON trace_info (experiment_id, session_id);
CREATE INDEX idx_trace_rollups_lookup ON sql_trace_metric_daily_rollups (experiment_id, rollup_day, metric_name, grouping_set, trace_status);
CREATE INDEX idx_span_cost_rollups_lookup ON sql_span_cost_daily_rollups (experiment_id, rollup_day, metric_name, grouping_set, model_name, model_provider);
CREATE INDEX idx_assessment_rollups_lookup ON sql_assessment_daily_rollups (experiment_id, rollup_day, metric_name, grouping_set);
CREATE INDEX idx_spans_cost_trace_time_cover ON spans (trace_id, start_time_unix_nano);
CREATE INDEX idx_spans_cost_exp_time_cover ON spans (experiment_id, start_time_unix_nano);
CREATE INDEX idx_assessments_exp_trace_ts ON assessments (experiment_id, trace_timestamp_ms);
CREATE INDEX idx_assessments_exp_trace_ts_name ON assessments (experiment_id, trace_timestamp_ms, name);
CREATE INDEX idx_assessments_exp_name_valid ON assessments (experiment_id, name, valid);
CREATE INDEX index_job_locks_job_id ON job_locks (job_id);
CREATE INDEX index_jobs_status_lease_expires_at ON jobs (status, lease_expires_at);
CREATE INDEX ix_skill_versions_latest_lookup ON skill_versions (workspace, organization, name, status, version);
CREATE INDEX ix_skill_versions_digest ON skill_versions (workspace, organization, name, digest);
CREATE INDEX index_issues_experiment_last_seen ON issues (experiment_id, last_seen_timestamp);
CREATE INDEX index_issues_experiment_updated ON issues (experiment_id, last_updated_timestamp);
CREATE INDEX index_issue_categories_hash ON issue_categories (category_hash);
COMMIT;