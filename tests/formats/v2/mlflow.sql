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
INSERT INTO "datasets" VALUES('7c4ae90632a74cbfba2a31d0fe5f6cb4',1,'data.npz','bce6c07f2c40','local','{"uri": "data.npz"}',NULL,NULL);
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
INSERT INTO "experiment_tags" VALUES('mlflow.sharedViewState.in_efaa9d1b','{"orderByKey": "metrics.`valid/score`", "orderByAsc": false, "selectedColumns": ["attributes.`Dataset`", "metrics.`valid/score`", "metrics.`test/score`", "metrics.`test/co_bps`", "metrics.`test/forecast_r2`", "params.`model.method`", "params.`model.dynamics`"]}',1);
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
INSERT INTO "experiments" VALUES(0,'Default','/elsewhere/mlruns/0','active',1798175585656,1798175585656,'default');
INSERT INTO "experiments" VALUES(1,'sample','file:///elsewhere/mlartifacts','active',1798175611961,1798175611961,'default');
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
INSERT INTO "input_tags" VALUES('d0b187df15b04f8e9ba1145cd6ec0e5c','mlflow.data.context','user''s file');
INSERT INTO "input_tags" VALUES('fbe8a8ebdb104fca942b18b866b2bdcf','mlflow.data.context','user''s file');
INSERT INTO "input_tags" VALUES('d38b632e8b7746a9baba8971195fa6f9','mlflow.data.context','user''s file');
CREATE TABLE inputs (
	input_uuid VARCHAR(36) NOT NULL, 
	source_type VARCHAR(36) NOT NULL, 
	source_id VARCHAR(36) NOT NULL, 
	destination_type VARCHAR(36) NOT NULL, 
	destination_id VARCHAR(36) NOT NULL, step BIGINT DEFAULT '0' NOT NULL, 
	CONSTRAINT inputs_pk PRIMARY KEY (source_type, source_id, destination_type, destination_id)
);
INSERT INTO "inputs" VALUES('d0b187df15b04f8e9ba1145cd6ec0e5c','DATASET','7c4ae90632a74cbfba2a31d0fe5f6cb4','RUN','4d896ea95d8c40c3960d53ba0106af0f',0);
INSERT INTO "inputs" VALUES('fbe8a8ebdb104fca942b18b866b2bdcf','DATASET','7c4ae90632a74cbfba2a31d0fe5f6cb4','RUN','ce71c94929dc4602a0f4c8e269a7ee6c',0);
INSERT INTO "inputs" VALUES('d38b632e8b7746a9baba8971195fa6f9','DATASET','7c4ae90632a74cbfba2a31d0fe5f6cb4','RUN','53725fd9b07a4ae4bbc1d315c9a6a64e',0);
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
INSERT INTO "latest_metrics" VALUES('train/loss',7.07569599151611328125e+00,1798175621062,3,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('curve/valid_loss',7.92409563064575195312e+00,1798175621062,3,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('curve/valid_score',-8.55353829127588199954e-02,1798175621062,3,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('valid/loss',7.92409563064575195312e+00,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('valid/context_r2',-1.24328643921810533257e-01,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('valid/forecast_r2',-5.22121161781583076333e-01,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('valid/context_bps',-6.49144636566917430237e-03,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('valid/forecast_bps',-7.45131666849678103714e-02,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('valid/co_bps',-9.65575991405498296193e-02,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('valid/score',-8.55353829127588199954e-02,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('test/loss',7.1914381980896,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('test/context_r2',-5.37956057940370424574e+00,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('test/forecast_r2',-1.10225693885840891894e+00,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('test/context_bps',-4.0978636575011218035e-02,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('test/forecast_bps',-2.94263222872642622729e-02,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('test/co_bps',-1.7998796958639465271e-01,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('test/score',-1.04707145936829462695e-01,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('train_seconds',1.310548140000037165e+00,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('best_epoch',3.0,1798175624117,0,0,'4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "latest_metrics" VALUES('train/loss',7.28567028045654296875e+00,1798175624979,3,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('curve/valid_loss',7.84472894668579101562e+00,1798175624979,3,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('curve/valid_score',-3.81879467756156554258e-02,1798175624979,3,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('valid/loss',7.84472894668579101562e+00,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('valid/context_r2',-1.54204976002432880832e-01,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('valid/forecast_r2',-3.56561897599679156201e-01,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('valid/context_bps',-4.13292483338437363626e-02,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('valid/forecast_bps',-7.33480097837396344262e-02,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('valid/co_bps',-3.02788376749167685922e-03,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('valid/score',-3.81879467756156554258e-02,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('test/loss',7.15899991989135742187e+00,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('test/context_r2',-5.99368602484727119872e-01,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('test/forecast_r2',-1.44157579924232281953e-01,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('test/context_bps',-5.3749246560871676015e-02,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('test/forecast_bps',-4.21073714329120371568e-02,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('test/co_bps',-9.35424013184324582015e-02,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('test/score',-6.78248863756722442097e-02,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('train_seconds',4.36237693999828479718e-01,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('best_epoch',3.0,1798175627782,0,0,'ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "latest_metrics" VALUES('train/loss',7.11488628387451171875e+00,1798175628498,3,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('curve/valid_loss',8.00228404998779296875e+00,1798175628498,3,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('curve/valid_score',-1.22957395907738714635e-01,1798175628498,3,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('valid/loss',8.00228404998779296875e+00,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('valid/context_r2',-1.54072718720262846758e-01,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('valid/forecast_r2',-9.90357992414594212604e-01,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('valid/context_bps',-1.87660383694640379992e-02,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('valid/forecast_bps',-6.83397241571152419536e-02,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('valid/co_bps',-1.77575067658362201195e-01,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('valid/score',-1.22957395907738714635e-01,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('test/loss',7.21361398696899414062e+00,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('test/context_r2',-5.22502759881144696052e-01,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('test/forecast_r2',-1.84948585254487873896e-01,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('test/context_bps',-4.46808411575866648579e-02,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('test/forecast_bps',-4.3134316026210248185e-02,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('test/co_bps',-1.93465007437763791831e-01,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('test/score',-1.18299661731987026946e-01,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('train_seconds',3.81093128000088654516e-01,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "latest_metrics" VALUES('best_epoch',3.0,1798175630169,0,0,'53725fd9b07a4ae4bbc1d315c9a6a64e');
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
INSERT INTO "metrics" VALUES('train/loss',6.77625560760498046875e+00,1798175621062,'4d896ea95d8c40c3960d53ba0106af0f',1,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',7.90892267227172851562e+00,1798175621062,'4d896ea95d8c40c3960d53ba0106af0f',1,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-8.11240402772883673065e-02,1798175621062,'4d896ea95d8c40c3960d53ba0106af0f',1,0);
INSERT INTO "metrics" VALUES('train/loss',6.84655094146728515625e+00,1798175621062,'4d896ea95d8c40c3960d53ba0106af0f',2,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',7.92052698135376,1798175621062,'4d896ea95d8c40c3960d53ba0106af0f',2,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-8.46318739170852929465e-02,1798175621062,'4d896ea95d8c40c3960d53ba0106af0f',2,0);
INSERT INTO "metrics" VALUES('train/loss',7.07569599151611328125e+00,1798175621062,'4d896ea95d8c40c3960d53ba0106af0f',3,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',7.92409563064575195312e+00,1798175621062,'4d896ea95d8c40c3960d53ba0106af0f',3,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-8.55353829127588199954e-02,1798175621062,'4d896ea95d8c40c3960d53ba0106af0f',3,0);
INSERT INTO "metrics" VALUES('valid/loss',7.92409563064575195312e+00,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('valid/context_r2',-1.24328643921810533257e-01,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_r2',-5.22121161781583076333e-01,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('valid/context_bps',-6.49144636566917430237e-03,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_bps',-7.45131666849678103714e-02,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('valid/co_bps',-9.65575991405498296193e-02,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('valid/score',-8.55353829127588199954e-02,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('test/loss',7.1914381980896,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('test/context_r2',-5.37956057940370424574e+00,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('test/forecast_r2',-1.10225693885840891894e+00,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('test/context_bps',-4.0978636575011218035e-02,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('test/forecast_bps',-2.94263222872642622729e-02,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('test/co_bps',-1.7998796958639465271e-01,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('test/score',-1.04707145936829462695e-01,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('train_seconds',1.310548140000037165e+00,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('best_epoch',3.0,1798175624117,'4d896ea95d8c40c3960d53ba0106af0f',0,0);
INSERT INTO "metrics" VALUES('train/loss',7.016040802001953125e+00,1798175624979,'ce71c94929dc4602a0f4c8e269a7ee6c',1,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',7.83977556228637695312e+00,1798175624979,'ce71c94929dc4602a0f4c8e269a7ee6c',1,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-3.74157844757517649147e-02,1798175624979,'ce71c94929dc4602a0f4c8e269a7ee6c',1,0);
INSERT INTO "metrics" VALUES('train/loss',6.9034519195556640625e+00,1798175624979,'ce71c94929dc4602a0f4c8e269a7ee6c',2,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',7.84338998794555664062e+00,1798175624979,'ce71c94929dc4602a0f4c8e269a7ee6c',2,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-3.79759808092157147285e-02,1798175624979,'ce71c94929dc4602a0f4c8e269a7ee6c',2,0);
INSERT INTO "metrics" VALUES('train/loss',7.28567028045654296875e+00,1798175624979,'ce71c94929dc4602a0f4c8e269a7ee6c',3,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',7.84472894668579101562e+00,1798175624979,'ce71c94929dc4602a0f4c8e269a7ee6c',3,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-3.81879467756156554258e-02,1798175624979,'ce71c94929dc4602a0f4c8e269a7ee6c',3,0);
INSERT INTO "metrics" VALUES('valid/loss',7.84472894668579101562e+00,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('valid/context_r2',-1.54204976002432880832e-01,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_r2',-3.56561897599679156201e-01,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('valid/context_bps',-4.13292483338437363626e-02,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_bps',-7.33480097837396344262e-02,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('valid/co_bps',-3.02788376749167685922e-03,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('valid/score',-3.81879467756156554258e-02,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('test/loss',7.15899991989135742187e+00,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('test/context_r2',-5.99368602484727119872e-01,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('test/forecast_r2',-1.44157579924232281953e-01,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('test/context_bps',-5.3749246560871676015e-02,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('test/forecast_bps',-4.21073714329120371568e-02,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('test/co_bps',-9.35424013184324582015e-02,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('test/score',-6.78248863756722442097e-02,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('train_seconds',4.36237693999828479718e-01,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('best_epoch',3.0,1798175627782,'ce71c94929dc4602a0f4c8e269a7ee6c',0,0);
INSERT INTO "metrics" VALUES('train/loss',6.80183315277099609375e+00,1798175628498,'53725fd9b07a4ae4bbc1d315c9a6a64e',1,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',7.9871826171875,1798175628498,'53725fd9b07a4ae4bbc1d315c9a6a64e',1,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-1.17916265753055304887e-01,1798175628498,'53725fd9b07a4ae4bbc1d315c9a6a64e',1,0);
INSERT INTO "metrics" VALUES('train/loss',6.84998273849487304687e+00,1798175628498,'53725fd9b07a4ae4bbc1d315c9a6a64e',2,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',7.9989299774169921875e+00,1798175628498,'53725fd9b07a4ae4bbc1d315c9a6a64e',2,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-1.21971302535363534946e-01,1798175628498,'53725fd9b07a4ae4bbc1d315c9a6a64e',2,0);
INSERT INTO "metrics" VALUES('train/loss',7.11488628387451171875e+00,1798175628498,'53725fd9b07a4ae4bbc1d315c9a6a64e',3,0);
INSERT INTO "metrics" VALUES('curve/valid_loss',8.00228404998779296875e+00,1798175628498,'53725fd9b07a4ae4bbc1d315c9a6a64e',3,0);
INSERT INTO "metrics" VALUES('curve/valid_score',-1.22957395907738714635e-01,1798175628498,'53725fd9b07a4ae4bbc1d315c9a6a64e',3,0);
INSERT INTO "metrics" VALUES('valid/loss',8.00228404998779296875e+00,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
INSERT INTO "metrics" VALUES('valid/context_r2',-1.54072718720262846758e-01,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_r2',-9.90357992414594212604e-01,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
INSERT INTO "metrics" VALUES('valid/context_bps',-1.87660383694640379992e-02,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
INSERT INTO "metrics" VALUES('valid/forecast_bps',-6.83397241571152419536e-02,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
INSERT INTO "metrics" VALUES('valid/co_bps',-1.77575067658362201195e-01,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
INSERT INTO "metrics" VALUES('valid/score',-1.22957395907738714635e-01,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
INSERT INTO "metrics" VALUES('test/loss',7.21361398696899414062e+00,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
INSERT INTO "metrics" VALUES('test/context_r2',-5.22502759881144696052e-01,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
INSERT INTO "metrics" VALUES('test/forecast_r2',-1.84948585254487873896e-01,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
INSERT INTO "metrics" VALUES('test/context_bps',-4.46808411575866648579e-02,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
INSERT INTO "metrics" VALUES('test/forecast_bps',-4.3134316026210248185e-02,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
INSERT INTO "metrics" VALUES('test/co_bps',-1.93465007437763791831e-01,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
INSERT INTO "metrics" VALUES('test/score',-1.18299661731987026946e-01,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
INSERT INTO "metrics" VALUES('train_seconds',3.81093128000088654516e-01,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
INSERT INTO "metrics" VALUES('best_epoch',3.0,1798175630169,'53725fd9b07a4ae4bbc1d315c9a6a64e',0,0);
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
INSERT INTO "params" VALUES('model.method','xfads','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.latents','2','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.samples','8','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.encoder','likelihood','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.objective','predictive','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.likelihood','poisson','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.readout','linear','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.readout_latents','2','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.dynamics','semilinear','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.hidden','4','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.dynamics_hidden','4','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.dynamics_layers','1','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.likelihood_samples','4','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.inference_samples','128','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.state_noise','0.2','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.min_state_noise','1e-05','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.min_initial_variance','0.001','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.hidden_dropout','0.0','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.mask_bins','0.1','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.mask_stretch','1.0','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.mask_channels','0.1','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.window','0','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.max_state','50.0','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.draws','own','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.kl_weight','1.0','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.kl_ramp','0.0','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('train.epochs','3','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('train.batch_size','16','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('train.lr','0.01','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('train.schedule','cosine','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('train.lr_decay','0.997','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('train.weight_decay','0.3','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('train.clip','1.0','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('train.average','20','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('train.select','score','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('train.validate_every','1','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('train.seed','0','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('train.changes','','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('data.context','6','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('data.forecast_from','3','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('data.overlap','0.0','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('evaluation.decoder','ridge','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('evaluation.decode_from','predictions','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "params" VALUES('model.method','dkf','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.latents','2','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.samples','4','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.objective','predictive','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.likelihood','poisson','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.readout','linear','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.readout_latents','2','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.dynamics','semilinear','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.hidden','4','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.dynamics_hidden','4','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.dynamics_layers','1','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.likelihood_samples','4','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.inference_samples','128','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.state_noise','0.2','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.min_state_noise','1e-05','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.min_initial_variance','0.001','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.dropout','0.3','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.hidden_dropout','0.0','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.mask_bins','0.1','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.mask_stretch','1.0','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.mask_channels','0.1','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.window','0','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.max_state','50.0','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.draws','own','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.kl_weight','1.0','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.kl_ramp','0.2','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('train.epochs','3','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('train.batch_size','16','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('train.lr','0.01','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('train.schedule','cosine','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('train.lr_decay','0.997','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('train.weight_decay','1','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('train.clip','1.0','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('train.average','20','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('train.select','score','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('train.validate_every','1','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('train.seed','0','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('train.changes','','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('data.context','6','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('data.forecast_from','3','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('data.overlap','0.0','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('evaluation.decoder','ridge','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('evaluation.decode_from','predictions','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "params" VALUES('model.method','xfads','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.latents','2','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.samples','8','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.encoder','likelihood','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.objective','predictive','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.likelihood','poisson','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.readout','linear','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.readout_latents','2','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.dynamics','linear','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.hidden','4','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.dynamics_hidden','4','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.dynamics_layers','1','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.likelihood_samples','4','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.inference_samples','128','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.state_noise','0.2','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.min_state_noise','1e-05','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.min_initial_variance','0.001','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.hidden_dropout','0.0','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.mask_bins','0.1','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.mask_stretch','1.0','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.mask_channels','0.1','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.window','0','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.max_state','50.0','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.draws','own','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.kl_weight','1.0','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('model.kl_ramp','0.0','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('train.epochs','3','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('train.batch_size','16','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('train.lr','0.01','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('train.schedule','cosine','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('train.lr_decay','0.997','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('train.weight_decay','0.3','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('train.clip','1.0','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('train.average','20','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('train.select','score','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('train.validate_every','1','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('train.seed','0','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('train.changes','','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('data.context','6','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('data.forecast_from','3','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('data.overlap','0.0','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('evaluation.decoder','ridge','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "params" VALUES('evaluation.decode_from','predictions','53725fd9b07a4ae4bbc1d315c9a6a64e');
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
INSERT INTO "runs" VALUES('4d896ea95d8c40c3960d53ba0106af0f','xfads','UNKNOWN','','','unknown','FINISHED',1798175611973,1798175624139,'','active','file:///elsewhere/mlartifacts/4d896ea95d8c40c3960d53ba0106af0f/artifacts',1,NULL);
INSERT INTO "runs" VALUES('ce71c94929dc4602a0f4c8e269a7ee6c','dkf','UNKNOWN','','','unknown','FINISHED',1798175624232,1798175627797,'','active','file:///elsewhere/mlartifacts/ce71c94929dc4602a0f4c8e269a7ee6c/artifacts',1,NULL);
INSERT INTO "runs" VALUES('53725fd9b07a4ae4bbc1d315c9a6a64e','xfads dynamics=linear','UNKNOWN','','','unknown','FINISHED',1798175627870,1798175630186,'','active','file:///elsewhere/mlartifacts/53725fd9b07a4ae4bbc1d315c9a6a64e/artifacts',1,NULL);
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
INSERT INTO "tags" VALUES('git_commit','715b9bad42a8a91aa9ace9469d5d9524e1a22125','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('git_dirty','false','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('launcher','vm:6b3e4b1279cb3737','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('status','finished','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('signature','26c24c143ca48b4b','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('recipe','61e7425d6b11179d','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('source','577f363a3b8ad545','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('method','xfads','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('measure','fit','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('sweep','sample','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('profile','quick','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('dataset','data.npz','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('dataset_hash','bce6c07f2c4008e0163fa9886c6d1d3d1f0cb21e33cce5951a110c1e5be2ff28','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('data_origin','user''s file','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('store','embedded','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('mlflow.runName','xfads','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('reason','','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('hardware.cpu','AMD EPYC','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('hardware.cores','2','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('hardware.system','Linux x86_64','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('hardware.device','cpu','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('hardware.threads','1','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('hardware.time_loop','native','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('hardware.route','avx2 across trials','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('hardware.ray_gpu_ids','','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('packages.python','3.11.7','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('packages.torch','2.13.0+cpu','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('packages.numpy','2.4.6','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('packages.scipy','1.17.1','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('packages.scikit-learn','1.9.1','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('packages.safetensors','0.8.0','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('packages.ray','2.61.0','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('packages.mlflow','3.18.2','4d896ea95d8c40c3960d53ba0106af0f');
INSERT INTO "tags" VALUES('git_commit','715b9bad42a8a91aa9ace9469d5d9524e1a22125','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('git_dirty','false','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('launcher','vm:6b3e4b1279cb3737','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('status','finished','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('signature','2eb1690db4141aba','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('recipe','aaf59485be0cdf4f','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('source','56eb6ece1e7fce63','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('method','dkf','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('measure','fit','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('sweep','sample','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('profile','quick','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('dataset','data.npz','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('dataset_hash','bce6c07f2c4008e0163fa9886c6d1d3d1f0cb21e33cce5951a110c1e5be2ff28','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('data_origin','user''s file','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('store','embedded','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('mlflow.runName','dkf','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('reason','','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('hardware.cpu','AMD EPYC','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('hardware.cores','2','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('hardware.system','Linux x86_64','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('hardware.device','cpu','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('hardware.threads','1','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('hardware.time_loop','native','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('hardware.route','avx2 across trials','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('hardware.ray_gpu_ids','','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('packages.python','3.11.7','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('packages.torch','2.13.0+cpu','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('packages.numpy','2.4.6','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('packages.scipy','1.17.1','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('packages.scikit-learn','1.9.1','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('packages.safetensors','0.8.0','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('packages.ray','2.61.0','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('packages.mlflow','3.18.2','ce71c94929dc4602a0f4c8e269a7ee6c');
INSERT INTO "tags" VALUES('git_commit','715b9bad42a8a91aa9ace9469d5d9524e1a22125','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('git_dirty','false','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('launcher','vm:6b3e4b1279cb3737','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('status','finished','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('signature','00cafe41eefb6d31','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('recipe','b470e267283affd3','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('source','577f363a3b8ad545','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('method','xfads','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('measure','fit','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('sweep','sample','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('profile','quick','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('dataset','data.npz','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('dataset_hash','bce6c07f2c4008e0163fa9886c6d1d3d1f0cb21e33cce5951a110c1e5be2ff28','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('data_origin','user''s file','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('store','embedded','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('mlflow.runName','xfads dynamics=linear','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('reason','','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('hardware.cpu','AMD EPYC','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('hardware.cores','2','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('hardware.system','Linux x86_64','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('hardware.device','cpu','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('hardware.threads','1','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('hardware.time_loop','native','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('hardware.route','avx2 across trials','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('hardware.ray_gpu_ids','','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('packages.python','3.11.7','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('packages.torch','2.13.0+cpu','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('packages.numpy','2.4.6','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('packages.scipy','1.17.1','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('packages.scikit-learn','1.9.1','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('packages.safetensors','0.8.0','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('packages.ray','2.61.0','53725fd9b07a4ae4bbc1d315c9a6a64e');
INSERT INTO "tags" VALUES('packages.mlflow','3.18.2','53725fd9b07a4ae4bbc1d315c9a6a64e');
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
CREATE INDEX index_inputs_input_uuid ON inputs (input_uuid);
CREATE INDEX index_inputs_destination_type_destination_id_source_type ON inputs (destination_type, destination_id, source_type);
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
CREATE INDEX index_evaluation_datasets_name ON evaluation_datasets (name);
CREATE INDEX index_evaluation_datasets_created_time ON evaluation_datasets (created_time);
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
CREATE INDEX index_assessments_last_updated_timestamp ON assessments (last_updated_timestamp);
CREATE INDEX index_assessments_run_id_created_timestamp ON assessments (run_id, created_timestamp);
CREATE INDEX index_assessments_assessment_type ON assessments (assessment_type);
CREATE INDEX index_assessments_trace_id_created_timestamp ON assessments (trace_id, created_timestamp);
CREATE INDEX index_spans_experiment_id_duration ON spans (experiment_id, duration_ns);
CREATE INDEX index_spans_experiment_id_status_type ON spans (experiment_id, status, type);
CREATE INDEX index_spans_experiment_id_type_status ON spans (experiment_id, type, status);
CREATE INDEX index_spans_experiment_id_start_time ON spans (experiment_id, start_time_unix_nano);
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
